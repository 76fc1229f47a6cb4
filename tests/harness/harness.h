// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cppunit/TestAssert.h>
#include <cppunit/TestCase.h>
#include <cppunit/TestSuite.h>

#include <exception>
#include <string>

/// The suite that holds every test of the program.
CppUnit::TestSuite& all_tests();

/// Defines the test "layer/name", where `layer` is the folder that the file is in.
#define TEST_CASE(layer, name)                                                           \
    struct layer##_##name : CppUnit::TestCase {                                          \
        layer##_##name() : TestCase(#layer "/" #name) {}                                 \
        void runTest() override;                                                         \
    };                                                                                   \
    static const bool layer##_##name##_added =                                           \
        (all_tests().addTest(new layer##_##name), true);                                 \
    void layer##_##name::runTest()

/// Fails unless `action` throws an error whose message contains `words`.
template <typename Action>
void assert_refused(const std::string& words, const Action& action)
{
    std::string message = "nothing was thrown";
    try {
        action();
    } catch (const std::exception& error) {
        message = error.what();
    }
    CPPUNIT_ASSERT_MESSAGE("expected '" + words + "' in: " + message,
                           message.find(words) != std::string::npos);
}

// SPDX-License-Identifier: GPL-3.0-or-later
// Runs the tests whose "layer/name" contains the first argument, or all of them.

#include "harness/harness.h"

#include <cppunit/BriefTestProgressListener.h>
#include <cppunit/CompilerOutputter.h>
#include <cppunit/Exception.h>
#include <cppunit/TestResult.h>
#include <cppunit/TestResultCollector.h>

#include <cfenv>
#include <iostream>
#include <limits>
#include <string>

CppUnit::TestSuite& all_tests()
{
    static CppUnit::TestSuite suite;
    return suite;
}

static bool flushes_denormals()
{
    const volatile float tiny = std::numeric_limits<float>::min();
    return tiny / 2 == 0;
}

int main(int argc, char** argv)
{
    CppUnit::TestResult result;
    CppUnit::TestResultCollector collector;
    CppUnit::BriefTestProgressListener progress;
    result.addListener(&collector);
    result.addListener(&progress);

    for (auto* test : all_tests().getTests()) {
        if (argc > 1 && test->getName().find(argv[1]) == std::string::npos)
            continue;
        test->run(&result);
        if (flushes_denormals()) { // as it would in a user's own arithmetic
            result.addFailure(
                test, new CppUnit::Exception(CppUnit::Message("left denormals flushed")));
            std::fesetenv(FE_DFL_ENV);
        }
    }

    CppUnit::CompilerOutputter(&collector, std::cerr).write();
    return collector.runTests() > 0 && collector.wasSuccessful() ? 0 : 1;
}

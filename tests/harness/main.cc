// SPDX-License-Identifier: GPL-3.0-or-later
// Runs the tests whose "layer/name" contains the first argument, or all of them.

#include "harness/harness.h"

#include <cppunit/BriefTestProgressListener.h>
#include <cppunit/CompilerOutputter.h>
#include <cppunit/TestResult.h>
#include <cppunit/TestResultCollector.h>

#include <iostream>

CppUnit::TestSuite& all_tests()
{
    static CppUnit::TestSuite suite;
    return suite;
}

int main(int argc, char** argv)
{
    CppUnit::TestResult result;
    CppUnit::TestResultCollector collector;
    CppUnit::BriefTestProgressListener progress;
    result.addListener(&collector);
    result.addListener(&progress);

    for (auto* test : all_tests().getTests())
        if (argc < 2 || test->getName().find(argv[1]) != std::string::npos)
            test->run(&result);

    CppUnit::CompilerOutputter(&collector, std::cerr).write();
    return collector.runTests() > 0 && collector.wasSuccessful() ? 0 : 1;
}

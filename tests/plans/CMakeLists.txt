laxity_test(plan_commands_test SOURCES plan_commands_test.cpp LIBS laxity_cli laxity_plan NEEDS laxity)

laxity_test(recording_files_test SOURCES recording_files_test.cpp LIBS laxity_base NEEDS laxity)

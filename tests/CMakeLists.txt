# Tests of the built programs, a folder for each subject.
laxity_add_subdirectories()

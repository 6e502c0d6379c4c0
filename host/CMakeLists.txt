laxity_add_subdirectories()

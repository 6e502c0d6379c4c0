laxity_library(plan PUBLIC laxity_base PRIVATE laxity_text laxity_sheets TEST_LIBS laxity_text laxity_sheets laxity_archive)
if(TARGET workbook_fuzz)
  target_link_libraries(workbook_fuzz PRIVATE laxity_sheets laxity_archive)
endif()

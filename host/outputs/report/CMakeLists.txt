find_package(nlohmann_json REQUIRED)
laxity_library(report PUBLIC laxity_result fmt::fmt PRIVATE laxity_text nlohmann_json::nlohmann_json)

# Each asset becomes a string literal, so that the programs need no files to write a page.
foreach(asset page.css gantt.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS assets/${asset})
  file(READ assets/${asset} content)
  file(CONFIGURE OUTPUT embedded/${asset}.inc CONTENT "R\"asset(@content@)asset\"" @ONLY)
endforeach()
target_include_directories(laxity_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

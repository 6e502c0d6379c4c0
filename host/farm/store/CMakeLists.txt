find_package(SQLite3 REQUIRED)
laxity_library(store PUBLIC laxity_rpc PRIVATE SQLite::SQLite3)

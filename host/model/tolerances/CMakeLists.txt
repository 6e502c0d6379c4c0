laxity_library(tolerances PUBLIC laxity_base)

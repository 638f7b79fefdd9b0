# Gives towerman::towerman, the shared library, and towerman::static.
include("${CMAKE_CURRENT_LIST_DIR}/towerman-targets.cmake")

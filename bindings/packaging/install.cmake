# What an install holds. Nothing in it names the prefix, so it can be moved, or chosen at install time.
include(CMakePackageConfigHelpers)

install(TARGETS towerman towerman_shared EXPORT towerman INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY bindings/include/ engine/include/ TYPE INCLUDE)
install(TARGETS towerman_lua LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/lua/5.4)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/towerman)
install(EXPORT towerman NAMESPACE towerman:: FILE towerman-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(towerman-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/towerman-config.cmake ${PROJECT_BINARY_DIR}/towerman-config-version.cmake
    DESTINATION ${package_folder})

file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN TOWERMAN_LUA_STATIC_LDFLAGS " " lua_flags)
configure_file(${CMAKE_CURRENT_LIST_DIR}/towerman.pc.in towerman.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/towerman.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(TOWERMAN_PROGRAM)
    install(TARGETS towerman_program)
    install(DIRECTORY plants scripts/towerman DESTINATION ${CMAKE_INSTALL_DATADIR}/towerman)
    install(DIRECTORY docs TYPE DOC)
    install(FILES README.md TYPE DOC)
    install(DIRECTORY bindings/examples TYPE DOC PATTERN __pycache__ EXCLUDE)
    configure_file(${CMAKE_CURRENT_LIST_DIR}/relink.cmake.in relink.cmake @ONLY)
    install(SCRIPT ${PROJECT_BINARY_DIR}/relink.cmake)
endif()

# `cpack`, in the build folder, makes one .deb of the whole install.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Towerman maintainers" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION "Towerman runs railway interlockings relay by relay. This package has the
program, the bundled plants, the C library, the Lua module, the manual
and example hosts.
It is not certified, and must never control a real railway.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
# For `prove`; and for the Lua module and static linking.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS berkeley-abc)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "lua5.4, liblua5.4-dev, lua-lpeg-dev")
include(CPack)

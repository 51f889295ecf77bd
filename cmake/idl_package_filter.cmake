# Works out r2r's IDL_PACKAGE_FILTER from the interfaces that are installed.

set(interface_index share/ament_index/resource_index/rosidl_interfaces)

# Sets `result` to the .idl files of `package`, in the first of `prefixes` that has it.
function(find_idl_files result package prefixes)
  foreach(prefix IN LISTS prefixes)
    if(EXISTS "${prefix}/${interface_index}/${package}")
      file(STRINGS "${prefix}/${interface_index}/${package}" files REGEX "\\.idl$")
      list(TRANSFORM files PREPEND "${prefix}/share/${package}/")
      set(${result} "${files}" PARENT_SCOPE)
      return()
    endif()
  endforeach()
  message(FATAL_ERROR
    "The ROS package ${package} is not installed. Source ROS, then run "
    "`rosdep install --from-paths src --ignore-src` in the workspace."
  )
endfunction()

# Sets `result` to `packages`, all that they refer to, and a digest of their definitions.
#
# r2r binds whole packages and does not follow references, which differ between installs:
# Jazzy's nav2_msgs needs geographic_msgs. Its cache is keyed on environment variables alone,
# so without the digest an edited message keeps its old bindings and the node crashes.
function(idl_package_filter result packages prefixes)
  set(found "")
  set(definitions "")
  while(packages)
    list(POP_FRONT packages package)
    if(package IN_LIST found)
      continue()
    endif()
    list(APPEND found ${package})
    find_idl_files(files ${package} "${prefixes}")
    foreach(file IN LISTS files)
      file(READ "${file}" definition)
      string(APPEND definitions "${definition}")
      string(REGEX MATCHALL "#include \"[a-z0-9_]+" references "${definition}")
      list(TRANSFORM references REPLACE "#include \"" "")
      list(APPEND packages ${references})
    endforeach()
  endwhile()
  string(SHA1 digest "${definitions}")
  set(${result} ${found} digest_${digest} PARENT_SCOPE)
endfunction()

cmake_minimum_required(VERSION 3.20)
project(oasp_planner)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug selects cargo's dev profile" FORCE)
endif()

include(cmake/find_cargo.cmake)
find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(diagnostic_msgs REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(std_msgs REQUIRED)

# The interface packages that get Rust bindings, together with whatever they refer to.
set(RUST_INTERFACES
  ${PROJECT_NAME}
  action_msgs
  bond
  builtin_interfaces
  diagnostic_msgs
  geometry_msgs
  lifecycle_msgs
  map_msgs
  nav2_msgs
  nav_msgs
  rcl_interfaces
  rosgraph_msgs
  sensor_msgs
  std_msgs
  std_srvs
  tf2_msgs
  unique_identifier_msgs
  visualization_msgs
)

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  action/*.action msg/*.msg srv/*.srv
)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES action_msgs builtin_interfaces diagnostic_msgs geometry_msgs nav_msgs std_msgs
)

# CMake refuses to export an include folder that lies inside the source folder, as numpy's does when
# ROS is the private one in .work/. Only building the Python bindings needs it.
set(python_bindings ${PROJECT_NAME}__rosidl_generator_py)
if(TARGET ${python_bindings})
  get_target_property(includes ${python_bindings} INTERFACE_INCLUDE_DIRECTORIES)
  if(includes)
    list(FILTER includes EXCLUDE REGEX "/\\.work/.*/numpy/")
    set_target_properties(${python_bindings} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${includes}")
  endif()
endif()

# A glob, so that a folder that appears later makes CMake run again.
file(GLOB shared_folders CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" config examples launch)
foreach(folder IN LISTS shared_folders)
  install(DIRECTORY ${folder} DESTINATION share/${PROJECT_NAME}
    PATTERN __pycache__ EXCLUDE PATTERN oasp_launch EXCLUDE
  )
endforeach()

# A launch file can import only from the Python path.
ament_python_install_package(oasp_launch PACKAGE_DIR launch/oasp_launch)

# What demo.launch.py runs.
install(PROGRAMS scripts/demo.py DESTINATION lib/${PROJECT_NAME})
install(DIRECTORY scripts/oasp_demo DESTINATION lib/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# r2r reads installed interfaces, so cargo is the last step of the install.
# It has to be a script: install(CODE) breaks under --symlink-install.
configure_file(cmake/cargo_install.cmake.in cargo_install.cmake @ONLY)
install(SCRIPT "${PROJECT_BINARY_DIR}/cargo_install.cmake")

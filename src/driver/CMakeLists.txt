undula_stage(driver SOURCES run.cpp time_loop.cpp USES undula_case undula_fdm undula_fem undula_io)
target_compile_definitions(undula_driver PRIVATE UNDULA_VERSION="${PROJECT_VERSION}")

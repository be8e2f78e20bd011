abut_module(physics xsimd fmt::fmt)
set_property(SOURCE fast_build.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)

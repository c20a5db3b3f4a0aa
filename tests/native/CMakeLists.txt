# The addon again, instrumented. What a build does not check it takes from the release build.

# Compiles the sources of the library `original` once more, with further options. If the variable
# ONLY is set, just those whose paths match it.
function(add_instrumented name original)
  get_target_property(sources ${original} SOURCES)
  list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/ REGEX "^[^/]")
  if(ONLY)
    list(FILTER sources INCLUDE REGEX ${ONLY})
  endif()
  add_library(${name} OBJECT ${sources})
  foreach(property COMPILE_DEFINITIONS COMPILE_OPTIONS)
    set_property(TARGET ${name} PROPERTY ${property} $<TARGET_PROPERTY:${original},${property}>)
  endforeach()
  target_include_directories(${name} SYSTEM PRIVATE ${ZSTD} ${LZ4} ${NODE_API_HEADERS})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/cpp)
  # Instrumented code sets off warnings that are false, and the release build gives the true ones.
  target_compile_options(${name} PRIVATE -w -g1 -fno-omit-frame-pointer ${ARGN})
  get_target_property(headers ${original} PRECOMPILE_HEADERS)
  target_precompile_headers(${name} PRIVATE ${headers})
  if(original IN_LIST SIMD_TARGETS)
    target_precompile_headers(${name} PRIVATE ${PROJECT_SOURCE_DIR}/cpp/simd/vector.hpp)
  else()
    # One unit compiles several times faster. The compressors stay apart, as their private names clash.
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    list(FILTER sources INCLUDE REGEX /compressors/)
    set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
endfunction()

# Links NAME.node from the libraries that follow, weakest SIMD target first.
function(add_checked_addon name)
  list(TRANSFORM ARGN REPLACE ".+" "$<TARGET_OBJECTS:\\0>")
  add_library(${name} MODULE ${ARGN})
  set_target_properties(${name} PROPERTIES PREFIX "" SUFFIX ".node" LINKER_LANGUAGE CXX)
  target_link_libraries(${name} PRIVATE compressors Threads::Threads)
  target_link_options(${name} PRIVATE -Wl,-z,nodelete)
endfunction()

add_library(faults SHARED faults.cpp)
set_target_properties(faults PROPERTIES PREFIX "" SUFFIX ".node")
target_link_libraries(faults PRIVATE settings)
target_include_directories(faults SYSTEM PRIVATE ${NODE_API_HEADERS})

# AddressSanitizer and UndefinedBehaviorSanitizer: an addon for each SIMD target.
set(ADDRESS -fsanitize=address,undefined,float-cast-overflow -fno-sanitize=vptr
  -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
add_instrumented(portable-address portable -O1 ${ADDRESS})
add_instrumented(binding-address binding -O0 ${ADDRESS})
foreach(target ${SIMD_TARGETS})
  # The checks that are left out take a third of the time to compile, and mostly repeat others.
  add_instrumented(${target}-address ${target} -O1 ${ADDRESS}
    -fno-sanitize=null,pointer-overflow,object-size -fno-sanitize-address-use-after-scope)
  list(TRANSFORM SIMD_TARGETS REPLACE "^${target}$" ${target}-address OUTPUT_VARIABLE kernels)
  add_checked_addon(address-${target} portable-address binding-address ${kernels})
  # With a C++ library of its own, all that it allocates goes through faults.cpp.
  target_link_libraries(address-${target} PRIVATE faults)
  set(wrapped malloc calloc realloc aligned_alloc free mmap pthread_create)
  list(TRANSFORM wrapped PREPEND -Wl,--wrap=)
  target_link_options(address-${target} PRIVATE
    -static-libstdc++ -Wl,--exclude-libs,ALL -Wl,-Bsymbolic ${wrapped})
endforeach()

# ThreadSanitizer. The kernels share nothing between threads, and would take longest to compile.
add_instrumented(portable-thread portable -O0 -fsanitize=thread)
add_instrumented(binding-thread binding -O0 -fsanitize=thread)
add_checked_addon(thread portable-thread binding-thread ${SIMD_TARGETS})

# libFuzzer, which only Clang has. Other builds compile the harness too, so that it stays in step.
add_library(harness OBJECT fuzz_codecs.cpp)
target_link_libraries(harness PRIVATE settings)
target_compile_options(harness PRIVATE -O0)
add_dependencies(faults harness)
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  set(ONLY "/cpp/(core|runtime|simd|codecs|kernels/bytes)/")
  add_instrumented(portable-fuzz portable -O2 ${ADDRESS} -fsanitize=fuzzer-no-link)
  add_executable(fuzz-codecs fuzz_codecs.cpp ${LZ4}/lz4.c $<TARGET_OBJECTS:portable-fuzz>)
  target_compile_options(fuzz-codecs PRIVATE -g1 -fsanitize=fuzzer,address)
  target_link_options(fuzz-codecs PRIVATE -fsanitize=fuzzer,address,undefined)
  target_link_libraries(fuzz-codecs PRIVATE settings compressors)
  foreach(target ${SIMD_TARGETS})
    add_instrumented(${target}-fuzz ${target} -O1 ${ADDRESS})
    target_sources(fuzz-codecs PRIVATE $<TARGET_OBJECTS:${target}-fuzz>)
  endforeach()
endif()

cmake_minimum_required(VERSION 3.18)
project(lazarr LANGUAGES C CXX ASM)

option(LAZARR_WERROR "Treat warnings in our own sources as errors" OFF)
option(LAZARR_TEST_BUILDS "Define the builds for sanitizers and fuzzers" OFF)
option(LAZARR_THIS_MACHINE "Compile the kernels for one instruction set that this processor has" OFF)
set(LAZARR_SYSTEM ${CMAKE_SYSTEM_NAME} CACHE STRING "Linux, Darwin or Windows")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_TARGET_MESSAGES OFF)
set(NODE_MODULES ${PROJECT_SOURCE_DIR}/node_modules CACHE PATH "Where third-party sources are")

find_package(Threads REQUIRED)

# What all of our own sources are compiled with. Without contraction, each target rounds alike.
add_library(settings INTERFACE)
target_include_directories(settings INTERFACE cpp)
target_compile_options(settings INTERFACE
  -Wall -Wextra -Wshadow -Wno-missing-field-initializers -Wno-psabi -ffp-contract=off -fno-math-errno
  $<$<BOOL:${LAZARR_WERROR}>:-Werror>)
if(LAZARR_SYSTEM STREQUAL Windows)
  target_compile_definitions(settings INTERFACE NOMINMAX WIN32_LEAN_AND_MEAN NTDDI_VERSION=0x0A000006)
endif()
if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  # Both are meant: tests joined by & take no branch, and a fold expression needs its parentheses.
  target_compile_options(settings INTERFACE
    -Wno-unknown-warning-option -Wno-bitwise-instead-of-logical -Wno-parentheses-equality)
endif()

# Parsing these again for each source file would take a large part of the build.
set(STANDARD_HEADERS <algorithm> <array> <atomic> <cmath> <functional> <memory> <mutex> <numeric>
  <optional> <span> <stdexcept> <string> <unordered_map> <vector>)

# zstd and LZ4, from the sources in their npm packages.
set(ZSTD ${NODE_MODULES}/zstd-napi/deps/zstd/lib)
set(LZ4 ${NODE_MODULES}/lmdb/dependencies/lz4/lib)
file(GLOB ZSTD_SOURCES ${ZSTD}/common/*.c ${ZSTD}/compress/*.c ${ZSTD}/decompress/*.[cS])
add_library(compressors OBJECT ${ZSTD_SOURCES} ${LZ4}/lz4.c ${LZ4}/lz4hc.c)
target_include_directories(compressors SYSTEM PUBLIC ${ZSTD} ${LZ4})
# Their symbols stay hidden, or those of a Node that has its own zstd would take their place.
target_compile_definitions(compressors PRIVATE
  ZSTDLIB_VISIBLE= ZSTDERRORLIB_VISIBLE= LZ4LIB_VISIBILITY= ZSTD_NO_TRACE)

file(GLOB_RECURSE PORTABLE_SOURCES CONFIGURE_DEPENDS
  cpp/core/*.cpp cpp/runtime/*.cpp cpp/simd/*.cpp cpp/program/*.cpp cpp/codecs/*.cpp)
add_library(portable OBJECT ${PORTABLE_SOURCES})
target_link_libraries(portable PRIVATE settings compressors)
target_precompile_headers(portable PRIVATE ${STANDARD_HEADERS})
# A few large units compile faster than many small ones. The private names of these files would clash.
set_target_properties(portable PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
file(GLOB_RECURSE APART cpp/codecs/compressors/*.cpp cpp/codecs/files/windows.cpp cpp/runtime/*.cpp)
set_source_files_properties(${APART} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

file(GLOB BINDING_SOURCES CONFIGURE_DEPENDS cpp/binding/*.cpp)
add_library(binding OBJECT ${BINDING_SOURCES})
target_link_libraries(binding PRIVATE settings)
set(NODE_API_HEADERS ${NODE_MODULES}/node-addon-api ${NODE_MODULES}/node-api-headers/include)
target_include_directories(binding SYSTEM PRIVATE ${NODE_API_HEADERS})
# Without the last, a worker thread that is terminated during a call would end the process.
target_compile_definitions(binding PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_compile_options(binding PRIVATE -O2)
target_precompile_headers(binding PRIVATE <napi.h> ${STANDARD_HEADERS})
# These files are small, and all instantiate the same templates.
set_target_properties(binding PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# The kernels are compiled once per SIMD target, each into a namespace of that name. The order of
# OBJECTS matters: of an inline function that several objects hold (std::vector's, say) the linker
# keeps the first copy, which must be the one that asks least of the CPU.
set(OBJECTS $<TARGET_OBJECTS:portable> $<TARGET_OBJECTS:binding>)
file(GLOB_RECURSE KERNEL_SOURCES CONFIGURE_DEPENDS cpp/kernels/*.cpp)

macro(add_simd_target name)
  add_library(${name} OBJECT ${KERNEL_SOURCES})
  target_link_libraries(${name} PRIVATE settings)
  target_compile_definitions(${name} PRIVATE LAZARR_TARGET=${name})
  target_compile_options(${name} PRIVATE ${ARGN})
  target_precompile_headers(${name} PRIVATE ${STANDARD_HEADERS})
  # In a precompiled header, GCC 12 loses the pragmas that silence its false warnings on AVX-512.
  if(NOT "${name}" MATCHES avx512)
    target_precompile_headers(${name} PRIVATE cpp/simd/vector.hpp)
  endif()
  list(APPEND OBJECTS $<TARGET_OBJECTS:${name}>)
  list(APPEND SIMD_TARGETS ${name})
endmacro()

set(FLAGS_baseline "")
set(FLAGS_avx2 -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
set(FLAGS_avx512 ${FLAGS_avx2} -mavx512f -mavx512dq -mavx512bw -mavx512vl)
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION MATCHES "^(18|19|20)\\.")
  # These versions have a switch of its own for 512-bit registers, which Zig turns off.
  list(APPEND FLAGS_avx512 -mevex512)
endif()
set(WANTED baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(WANTED baseline avx2 avx512)
  if(LAZARR_THIS_MACHINE)
    include(CheckCSourceRuns)
    check_c_source_runs("int main(void) {
      return !(__builtin_cpu_supports(\"avx2\") && __builtin_cpu_supports(\"fma\") &&
               __builtin_cpu_supports(\"bmi2\"));
    }" HAS_AVX2)
    set(WANTED baseline)
    if(HAS_AVX2)
      set(WANTED avx2)
    endif()
    # The kernels are not told, so that a later build of all targets can keep their objects.
    target_compile_definitions(portable PRIVATE LAZARR_ONLY_TARGET=${WANTED})
    target_compile_definitions(binding PRIVATE LAZARR_ONLY_TARGET=${WANTED})
  endif()
endif()
foreach(target ${WANTED})
  add_simd_target(${target} ${FLAGS_${target}})
endforeach()

add_library(lazarr MODULE ${OBJECTS})
set_target_properties(lazarr PROPERTIES PREFIX "" SUFFIX ".node" LINKER_LANGUAGE CXX)
target_link_libraries(lazarr PRIVATE compressors Threads::Threads)
if(LAZARR_SYSTEM STREQUAL Darwin)
  target_link_options(lazarr PRIVATE "SHELL:-undefined dynamic_lookup")
elseif(LAZARR_SYSTEM STREQUAL Windows)
  target_link_libraries(lazarr PRIVATE ${NODE_IMPORT_LIBRARY})
else()
  # The pool's threads outlive any one worker thread, so their code must never be unloaded.
  target_link_options(lazarr PRIVATE -Wl,-z,nodelete)
endif()

# The builds for sanitizers and fuzzers, which the scripts that run those ask for by name.
if(LAZARR_TEST_BUILDS)
  add_subdirectory(../../tests/native tests EXCLUDE_FROM_ALL)
endif()

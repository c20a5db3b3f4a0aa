#pragma once

#include <napi.h>

// Each adds one file's functions to the addon. Their types are declared in ../../src.
namespace lazarr::binding {

void export_codecs(Napi::Object exports);
void export_workspace(Napi::Object exports);
void export_memory(Napi::Object exports);
void export_program(Napi::Object exports);
void export_sorted_runs(Napi::Object exports);
void export_quantiles(Napi::Object exports);
void export_matrices(Napi::Object exports);
void export_boxes(Napi::Object exports);
void export_lists(Napi::Object exports);

}  // namespace lazarr::binding

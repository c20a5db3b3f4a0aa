#pragma once

#include <napi.h>

#include "codecs/decoder.hpp"
#include "codecs/encoder.hpp"

// Builds codecs from the plain objects that ../../src/codecs.ts declares.
namespace lazarr::binding {

codecs::Chain read_chain(Napi::Value description);
std::shared_ptr<codecs::Decoder> read_decoder(Napi::Value description);
std::shared_ptr<codecs::Encoder> read_encoder(Napi::Value description);

}  // namespace lazarr::binding

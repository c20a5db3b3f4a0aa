#include "binding/codec_descriptions.hpp"

#include "binding/arguments.hpp"
#include "codecs/blosc/blosc.hpp"
#include "codecs/compressors/compressors.hpp"
#include "codecs/compressors/zstd_compressor.hpp"
#include "codecs/shard.hpp"

namespace lazarr::binding {
namespace {

using namespace codecs;

class Fields {
 public:
  explicit Fields(Napi::Value value) : object_(object_argument(value)) {}

  Napi::Value operator[](const char* name) const { return object_.Get(name); }
  bool has(const char* name) const { return !object_.Get(name).IsUndefined(); }
  bool flag(const char* name) const { return object_.Get(name).ToBoolean(); }
  std::string text(const char* name) const { return string_argument(object_.Get(name)); }
  double number(const char* name) const { return number_argument(object_.Get(name)); }
  size_t size(const char* name) const { return size_argument(object_.Get(name)); }
  Bytes bytes(const char* name) const { return typed_memory(object_.Get(name)).bytes; }

  // One positive number for each axis.
  Lengths lengths(const char* name) const {
    Lengths lengths;
    for (const Napi::Value item : list_argument(object_.Get(name))) {
      lengths.push_back(size_argument(item));
      check_argument(lengths.back() > 0 && lengths.size() <= kMaxRank, "expected a chunk's shape");
    }
    return lengths;
  }

 private:
  Napi::Object object_;
};

ChunkLayout read_layout(const Fields& fields) {
  const Lengths shape = fields.lengths("shape");
  const Lengths strides = fields.lengths("strides");
  const auto fill = typed_memory(fields["fill"]).bytes;
  check_argument(strides.size() == shape.size() && !fill.empty(), "expected a chunk's layout");
  return {shape, {strides.begin(), strides.end()}, fill.size(), {fill.begin(), fill.end()}};
}

BitFields read_bit_fields(const Fields& step) {
  using Padding = BitFields::Padding;
  const std::string padding = step.text("padding");
  return {step.size("count"), step.size("firstBit"), step.size("bits"),
          padding == "first_byte"  ? Padding::kFirstByte
          : padding == "last_byte" ? Padding::kLastByte
                                   : Padding::kNone};
}

Step read_step(const Fields& step) {
  const std::string kind = step.text("kind");
  if (kind == "decompress") return decompress_step(step.text("name"));
  if (kind == "checksum") return checksum_step(step.text("name"), step.flag("atStart"));
  if (kind == "unshuffle") return unshuffle_step(step.size("width"));
  if (kind == "swapBytes") return swap_bytes_step(step.size("width"));
  if (kind == "normaliseBools") return normalise_bools_step();
  if (kind == "unpackBits") return unpack_bits_step();
  if (kind == "undoDelta") return undo_delta_step(step.text("type"));
  if (kind == "monthsToDays") return months_to_days_step(step.size("months"));
  if (kind == "convert") {
    return convert_step(step.text("from"), step.text("to"), step.number("scale"),
                        step.number("offset"));
  }
  if (kind == "scaleOffset") {
    return scale_offset_step(step.text("type"), step.bytes("scaleAndOffset"), step.flag("encodes"));
  }
  if (kind == "castValue") {
    return cast_value_step({step.text("from"), step.text("to"), step.text("rounding"),
                            step.text("outOfRange"), step.bytes("keys"), step.bytes("values")});
  }
  if (kind == "unpackFields") return unpack_fields_step(step.text("type"), read_bit_fields(step));
  check_argument(kind == "unshard", "unknown kind of step");
  return unshard_step({step.lengths("shape"), read_decoder(step["chunks"]),
                       read_decoder(step["index"]), step.size("indexSize"),
                       step.flag("indexAtStart")});
}

Encoder::Compressor read_compressor(const Fields& fields) {
  const auto level = static_cast<int>(to_integer(fields.number("level")));
  const std::string name = fields.text("name");
  if (name == "gzip" || name == "zlib") {
    const auto compress = name == "gzip" ? compress_gzip : compress_zlib;
    return {.to_memory = [=](Bytes input, MutableBytes output,
                             const Pool& pool) { return compress(input, output, level, pool); },
            .table_bytes = deflate_table_bytes};
  }
  if (name == "zstd") {
    const bool checksum = fields.flag("checksum");
    return {
        .to_memory =
            [=](Bytes input, MutableBytes output, const Pool& pool) {
              return ZstdCompressor(level, checksum, input.size(), pool).compress(input, output);
            },
        .table_bytes = [=](size_t size) { return ZstdCompressor::pooled_bytes(level, size); }};
  }
  using Compressor = BloscSettings::Compressor;
  using Shuffle = BloscSettings::Shuffle;
  const std::string compressor = fields.text("compressor");
  const std::string shuffle = fields.text("shuffle");
  const BloscSettings settings{compressor == "zstd"    ? Compressor::kZstd
                               : compressor == "lz4hc" ? Compressor::kLz4hc
                                                       : Compressor::kLz4,
                               shuffle == "shuffle"      ? Shuffle::kBytes
                               : shuffle == "bitshuffle" ? Shuffle::kBits
                                                         : Shuffle::kNone,
                               level, fields.size("typeSize"), fields.size("blockSize")};
  const auto compress = [settings](Bytes input, MutableBytes output, const auto&... rest) {
    return compress_blosc(input, output, settings, rest...);
  };
  return {compress, compress, [=](size_t size) { return blosc_table_bytes(size, settings); }};
}

Packing read_packing(const Fields& fields) {
  return {fields.text("from"), fields.text("to"), fields.number("scale"), fields.number("offset"),
          fields.has("fill") ? std::optional(fields.number("fill")) : std::nullopt};
}

}  // namespace

Chain read_chain(Napi::Value description) {
  const Fields fields(description);
  std::vector<Chain::Link> links;
  for (const Napi::Value item : list_argument(fields["steps"])) {
    const Fields step(item);
    const std::string compressor = step.text("kind") == "decompress" ? step.text("name") : "";
    links.push_back({read_step(step), step.size("capacity"), compressor});
  }
  return {std::move(links), fields.size("encodedLimit")};
}

std::shared_ptr<Decoder> read_decoder(Napi::Value description) {
  return std::make_shared<Decoder>(read_chain(description), read_layout(Fields(description)));
}

std::shared_ptr<Encoder> read_encoder(Napi::Value description) {
  const Fields fields(description);
  return std::make_shared<Encoder>(
      read_layout(fields),
      fields.has("packing") ? std::optional(read_packing(Fields(fields["packing"]))) : std::nullopt,
      fields.has("compressor") ? std::optional(read_compressor(Fields(fields["compressor"])))
                               : std::nullopt,
      fields.size("encodedLimit"));
}

}  // namespace lazarr::binding

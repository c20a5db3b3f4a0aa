#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "binding/codec_descriptions.hpp"
#include "binding/errors.hpp"
#include "binding/exports.hpp"
#include "binding/workspace.hpp"
#include "codecs/checksums.hpp"

namespace lazarr::binding {
namespace {

using namespace codecs;

// The chunks of one job, and the strided block that they go to or come from.
class Batch {
 public:
  struct Chunk {
    const std::string& key;
    Position in_block;
    std::span<const size_t> start;
    std::span<const size_t> shape;
    ptrdiff_t offset;  // Within the stored object; negative if the chunk is known to be absent.
    ptrdiff_t length;  // Negative for all of the object.
  };

  Batch(const ChunkLayout& chunk, Napi::Value keys, Napi::Value numbers) {
    for (const Napi::Value key : list_argument(keys)) keys_.push_back(string_argument(key));
    LayoutReader layout(float64_memory(numbers));
    const size_t rank = chunk.shape.size();
    for (size_t axis = 0; axis < rank; ++axis) strides_.push_back(layout.integer());
    for (size_t index = 0; index < keys_.size(); ++index) {
      places_.push_back({layout.integer(), layout.integer(), layout.integer()});
      for (size_t at = 0; at < 2 * rank; ++at) boxes_.push_back(layout.size());
    }
  }

  size_t size() const { return keys_.size(); }

  // Returns the sum of what `visit(chunk, index)` returns. An error gets the chunk's key.
  template <class Visit>
  double sum_over(Visit visit) const {
    const size_t rank = strides_.size();
    size_t sum = 0;
    for (size_t index = 0; index < size(); ++index) {
      const auto box = std::span(boxes_).subspan(2 * rank * index, 2 * rank);
      const auto [in_block, offset, length] = places_[index];
      try {
        sum += visit(Chunk{keys_[index],
                           {in_block, strides_},
                           box.first(rank),
                           box.last(rank),
                           offset,
                           length},
                     index);
      } catch (std::runtime_error& error) {
        // Assigning to the base keeps the error's own type and code.
        error = std::runtime_error("chunk " + keys_[index] + ": " + error.what());
        throw;
      }
    }
    return static_cast<double>(sum);
  }

 private:
  std::vector<std::string> keys_;
  Strides strides_;
  std::vector<std::array<ptrdiff_t, 3>> places_;
  Lengths boxes_;
};

ByteRange range_of(const Batch::Chunk& chunk, size_t object_size) {
  if (chunk.length < 0) return {0, object_size};
  const auto end = static_cast<size_t>(chunk.offset + chunk.length);
  check_data(end <= object_size, kTruncated);
  return {static_cast<size_t>(chunk.offset), end};
}

Napi::Value create_decoder(const Napi::CallbackInfo& info) {
  return Handle<Decoder>::make(info.Env(), read_decoder(info[0]));
}

Napi::Value create_encoder(const Napi::CallbackInfo& info) {
  return Handle<Encoder>::make(info.Env(), read_encoder(info[0]));
}

Napi::Value encoder_table_bytes(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), double(Handle<Encoder>::from(info[0])->table_bytes()));
}

// (workspace, decoder, keys, layout, block, directory)
Napi::Value decode_files(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  const auto decoder = Handle<Decoder>::from(info[1]);
  Batch batch(decoder->layout(), info[2], info[3]);
  return workspace.submit(
      info.Env(), [decoder, batch = std::move(batch), block = workspace.pin_output(info[4]),
                   directory = string_argument(info[5])](const Pool& pool) {
        std::unique_ptr<File> file;
        std::string_view open_key;  // Neighbours in a shard share one open file.
        return batch.sum_over([&](const Batch::Chunk& chunk, size_t) -> size_t {
          const Delivery delivery{chunk.start, chunk.shape, block.bytes, chunk.in_block};
          if (chunk.offset >= 0) {
            if (chunk.key != open_key) file = File::open(directory, chunk.key);
            open_key = chunk.key;
            if (file) return decoder->decode(*file, range_of(chunk, file->size()), delivery, pool);
            if (chunk.length >= 0) fail(Code::kIo, "the shard was removed while it was read");
          }
          decoder->fill(delivery);
          return 0;
        });
      });
}

// (workspace, decoder, keys, layout, block, path)
Napi::Value decode_extents(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  const auto decoder = Handle<Decoder>::from(info[1]);
  Batch batch(decoder->layout(), info[2], info[3]);
  return workspace.submit(
      info.Env(), [decoder, batch = std::move(batch), block = workspace.pin_output(info[4]),
                   path = string_argument(info[5])](const Pool& pool) {
        std::unique_ptr<File> file;
        return batch.sum_over([&](const Batch::Chunk& chunk, size_t) -> size_t {
          if (!file) file = File::open("", path);
          if (!file) fail(Code::kIo, "its file " + path + " is missing");
          check_argument(chunk.offset >= 0, "expected an offset for each chunk");
          const Delivery delivery{chunk.start, chunk.shape, block.bytes, chunk.in_block};
          return decoder->decode(*file, range_of(chunk, file->size()), delivery, pool);
        });
      });
}

// (workspace, decoder, keys, layout, block, objects)
Napi::Value decode_bytes(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  const auto decoder = Handle<Decoder>::from(info[1]);
  Batch batch(decoder->layout(), info[2], info[3]);
  std::vector<Pinned> objects;
  for (const Napi::Value object : list_argument(info[5])) {
    objects.push_back(object.IsUndefined() ? Pinned{} : workspace.pin_input(object));
  }
  check_argument(objects.size() == batch.size(), "expected bytes for each chunk");
  return workspace.submit(
      info.Env(), [decoder, batch = std::move(batch), block = workspace.pin_output(info[4]),
                   objects = std::move(objects)](const Pool& pool) {
        return batch.sum_over([&](const Batch::Chunk& chunk, size_t index) -> size_t {
          const Delivery delivery{chunk.start, chunk.shape, block.bytes, chunk.in_block};
          if (chunk.offset < 0) {
            decoder->fill(delivery);
            return 0;
          }
          const auto [begin, end] = range_of(chunk, objects[index].bytes.size());
          decoder->decode(objects[index].bytes.subspan(begin, end - begin), delivery, pool);
          return end - begin;
        });
      });
}

// (workspace, chain, input, output)
Napi::Value decode_unsized(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  return workspace.submit(info.Env(),
                          [chain = read_chain(info[1]), input = workspace.pin_input(info[2]),
                           output = workspace.pin_output(info[3])](const Pool& pool) {
                            return double(chain.run(input.bytes, output.bytes, {}, pool));
                          });
}

// (chain, input, output)
Napi::Value run_steps(const Napi::CallbackInfo& info) {
  const auto chain = read_chain(info[0]);
  const size_t size = chain.run(typed_memory(info[1]).bytes, typed_memory(info[2]).bytes, {},
                                std::make_shared<BufferPool>());
  return Napi::Number::New(info.Env(), double(size));
}

// (workspace, encoder, keys, layout, block, directory, uncached_from?)
Napi::Value encode_files(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  const auto encoder = Handle<Encoder>::from(info[1]);
  Batch batch(encoder->layout(), info[2], info[3]);
  const auto uncached_from =
      info[6].IsUndefined() ? std::nullopt : std::optional(size_argument(info[6]));
  return workspace.submit(info.Env(), [encoder, uncached_from, batch = std::move(batch),
                                       block = workspace.pin_input(info[4]),
                                       directory = string_argument(info[5])](const Pool& pool) {
    return batch.sum_over([&](const Batch::Chunk& chunk, size_t) {
      return encoder->store({chunk.shape, block.bytes, chunk.in_block}, directory + "/" + chunk.key,
                            uncached_from, pool);
    });
  });
}

// (workspace, encoder, keys, layout, block, output)
Napi::Value encode_bytes(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  const auto encoder = Handle<Encoder>::from(info[1]);
  Batch batch(encoder->layout(), info[2], info[3]);
  const Pinned output = workspace.pin_output(info[5]);
  const size_t lengths_size = sizeof(double) * batch.size();
  check_argument(lengths_size <= output.bytes.size(), "the output is too short");
  return workspace.submit(info.Env(), [encoder, batch = std::move(batch), output, lengths_size,
                                       block = workspace.pin_input(info[4])](const Pool& pool) {
    MutableBytes room = output.bytes.subspan(lengths_size);
    return batch.sum_over([&](const Batch::Chunk& chunk, size_t index) {
      const size_t size = encoder->encode({chunk.shape, block.bytes, chunk.in_block}, room, pool);
      write_value(&output.bytes[sizeof(double) * index], static_cast<double>(size));
      room = room.subspan(size);
      return size;
    });
  });
}

// (workspace, directory, keys, output). The keys are one text, with a line for each.
Napi::Value file_versions(const Napi::CallbackInfo& info) {
  const Workspace& workspace = Workspace::from(info[0]);
  return workspace.submit(
      info.Env(), [directory = string_argument(info[1]) + "/", keys = string_argument(info[2]),
                   output = workspace.pin_output(info[3])](const Pool&) {
        double newest = 0;
        size_t start = 0;
        for (size_t at = 0; at + sizeof(double) <= output.bytes.size(); at += sizeof(double)) {
          check_argument(start <= keys.size(), "expected a key for each version");
          const size_t end = std::min(keys.find('\n', start), keys.size());
          const FileVersion version = version_of(directory + keys.substr(start, end - start));
          write_value(&output.bytes[at], version.number);
          newest = std::max(newest, version.changed_at);
          start = end + 1;
        }
        return newest;
      });
}

Napi::Value checksum_crc32c(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), crc32c(typed_memory(info[0]).bytes));
}

}  // namespace

void export_codecs(Napi::Object exports) {
  export_function<create_decoder>(exports, "createDecoder");
  export_function<create_encoder>(exports, "createEncoder");
  export_function<encoder_table_bytes>(exports, "encoderTableBytes");
  export_function<decode_files>(exports, "decodeFiles");
  export_function<decode_extents>(exports, "decodeExtents");
  export_function<decode_bytes>(exports, "decodeBytes");
  export_function<decode_unsized>(exports, "decodeUnsized");
  export_function<run_steps>(exports, "runSteps");
  export_function<encode_files>(exports, "encodeFiles");
  export_function<encode_bytes>(exports, "encodeBytes");
  export_function<file_versions>(exports, "fileVersions");
  export_function<checksum_crc32c>(exports, "crc32c");
}

}  // namespace lazarr::binding

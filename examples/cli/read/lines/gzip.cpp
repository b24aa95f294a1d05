#include "read/lines/gzip.hpp"

#include <zlib.h>

#include <new>
#include <utility>

#include "read/text/text.hpp"

namespace cli {

Unpacker::Unpacker(std::function<std::string()> read)
    : read_(std::move(read)), stream_(new z_stream{}, [](z_stream* stream) {
        inflateEnd(stream);
        delete stream;
      }) {
  constexpr int gzip_header = 16;
  if (inflateInit2(stream_.get(), MAX_WBITS + gzip_header) != Z_OK) throw std::bad_alloc();
}

bool Unpacker::has_input() {
  if (stream_->avail_in > 0) return true;
  packed_ = read_();
  stream_->next_in = reinterpret_cast<Bytef*>(packed_.data());
  stream_->avail_in = static_cast<uInt>(packed_.size());
  return !packed_.empty();
}

void Unpacker::fill(std::string& piece) {
  z_stream& stream = *stream_;
  stream.next_out = reinterpret_cast<Bytef*>(piece.data());
  stream.avail_out = static_cast<uInt>(piece.size());
  while (stream.avail_out > 0 && (has_input() || inside_member_)) {
    if (!inside_member_ && *stream.next_in <= ' ' && *stream.next_in != 0x1F) {  // Padding or a line end may follow.
      ++stream.next_in;
      --stream.avail_in;
      continue;
    }
    if (!std::exchange(inside_member_, true)) inflateReset(&stream);
    const int status = inflate(&stream, Z_NO_FLUSH);
    inside_member_ = status != Z_STREAM_END;
    if (status == Z_BUF_ERROR) throw Refusal("the gzip file is cut off; fetch or pack it again");
    if (status != Z_OK && inside_member_)
      throw Refusal("the gzip file is damaged: ", stream.msg != nullptr ? stream.msg : zError(status));
  }
  piece.resize(piece.size() - stream.avail_out);
  unpacked_ += piece.size();
  if (unpacked_ > most_unpacked_bytes) {
    throw Refusal("the gzip file unpacks to more than the limit of ", most_unpacked_bytes >> 30U,
                  " GiB; if that is right, unpack it first");
  }
}

}  // namespace cli

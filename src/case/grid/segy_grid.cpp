// SEG-Y, a trace a vertical line. segyio 1.8 misreads the two-byte fields of little-endian files, so it is told that
// every file is big-endian, and the bytes are swapped here.
#include <fmt/format.h>
#include <segyio/segy.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
#include <numeric>

#include "base/text.hpp"
#include "case/grid/grid_file.hpp"

namespace undula {
namespace {

struct SegyFormat {
  std::size_t code;
  std::string_view name;
  char kind;
  std::size_t bytes;
};

constexpr std::array<SegyFormat, 9> segy_formats = {{{1, "ibm", 'f', 4},
                                                     {5, "ieee", 'f', 4},
                                                     {6, "float64", 'f', 8},
                                                     {2, "int32", 'i', 4},
                                                     {3, "int16", 'i', 2},
                                                     {8, "int8", 'i', 1},
                                                     {10, "uint32", 'u', 4},
                                                     {11, "uint16", 'u', 2},
                                                     {16, "uint8", 'u', 1}}};

constexpr std::size_t segy_headers = SEGY_TEXT_HEADER_SIZE + SEGY_BINARY_HEADER_SIZE;

/// Where the traces are in a file, and what they hold.
class SegyTraces {
 public:
  explicit SegyTraces(const GridRequest& request)
      : request_(request), size_(size_of_file(request)), file_(segy_open(request.file.c_str(), "rb"), segy_close) {
    if (!file_ || size_ <= segy_headers + SEGY_TRACE_HEADER_SIZE || segy_binheader(file_.get(), binary_.data()) != 0) {
      refuse(request.place, "{} bytes are too few for SEG-Y, whose headers take 3840; was the file cut short?", size_);
    }
    segy_set_format(file_.get(), SEGY_SIGNED_CHAR_1_BYTE);  // so that traces of any format come as they are
    find_format();
    find_traces();
  }

  [[nodiscard]] std::size_t count() const { return (size_ - start_) / (SEGY_TRACE_HEADER_SIZE + data_bytes()); }
  [[nodiscard]] std::size_t samples() const { return samples_; }
  [[nodiscard]] std::string_view format() const { return format_.name; }
  [[nodiscard]] bool big_endian() const { return request_.big_endian.value_or(!swapped_); }

  /// A field of four bytes in a trace's header.
  [[nodiscard]] std::int64_t number(std::size_t trace, int field) const {
    const std::uint32_t bits = trace_field(trace, field);
    return static_cast<std::int32_t>(swapped_ ? __builtin_bswap32(bits) : bits);
  }

  void read(std::size_t trace, std::span<float> values) const {
    std::vector<char> bytes(data_bytes());
    check(segy_readtrace(file_.get(), static_cast<int>(trace), bytes.data(), static_cast<long>(start_),
                         static_cast<int>(bytes.size())));
    if (format_.code != SEGY_IBM_FLOAT_4_BYTE) {
      decode_numbers(bytes.data(), {format_.kind, format_.bytes, big_endian()}, values);
      return;
    }
    for (auto word = bytes.begin(); !big_endian() && word != bytes.end(); word += 4) std::reverse(word, word + 4);
    check(segy_to_native(SEGY_IBM_FLOAT_4_BYTE, std::ssize(values), bytes.data()));
    std::memcpy(values.data(), bytes.data(), bytes.size());
  }

 private:
  void check(int status) const {
    if (status != SEGY_OK) refuse(request_.place, "cannot read the traces (segyio's error {})", status);
  }

  [[nodiscard]] std::size_t data_bytes() const { return samples_ * format_.bytes; }
  [[nodiscard]] std::size_t two_bytes(std::uint16_t bits) const { return swapped_ ? __builtin_bswap16(bits) : bits; }

  [[nodiscard]] std::size_t binary_field(int field) const {
    std::int32_t value = 0;
    segy_get_bfield(binary_.data(), field, &value);
    return two_bytes(value);
  }

  [[nodiscard]] std::int32_t trace_field(std::size_t trace, int field) const {
    std::array<char, SEGY_TRACE_HEADER_SIZE> header{};
    check(segy_traceheader(file_.get(), static_cast<int>(trace), header.data(), static_cast<long>(start_),
                           static_cast<int>(data_bytes())));
    std::int32_t value = 0;
    segy_get_field(header.data(), field, &value);
    return value;
  }

  /// Every code is below 256, which shows the byte order of the headers.
  void find_format() {
    const std::size_t as_big = binary_field(SEGY_BIN_FORMAT);
    swapped_ = as_big == 0 ? !request_.big_endian.value_or(true) : as_big % 256 == 0;
    const std::size_t code = binary_field(SEGY_BIN_FORMAT);
    for (const SegyFormat& known : segy_formats) {
      if (request_.format.empty() ? known.code == code : known.name == request_.format) format_ = known;
    }
    if (format_.bytes > 0) return;
    refuse(request_.place, R"(the SEG-Y header gives the unknown sample format {}; set "format" to one of "{}")", code,
           fmt::join(segy_format_names(), "\", \""));
  }

  /// Whether whole traces of that length fill the file, and as many as the case says.
  [[nodiscard]] bool fills(std::size_t start, std::size_t samples, const GridShape& shape) const {
    const std::size_t bytes = SEGY_TRACE_HEADER_SIZE + samples * format_.bytes;
    if (samples == 0 || start >= size_ || (size_ - start) % bytes != 0) return false;
    const std::size_t total = (size_ - start) / bytes * samples;
    return shape.empty() || count_of(shape) == static_cast<double>(total);
  }

  void find_traces() {
    const std::size_t by_file = binary_field(SEGY_BIN_SAMPLES);
    const std::size_t by_trace = two_bytes(trace_field(0, SEGY_TR_SAMPLE_COUNT));
    samples_ = !request_.shape.empty() ? request_.shape.back() : by_file > 0 ? by_file : by_trace;
    // Old files have anything at all where newer ones count their extended text headers.
    const std::size_t extended = segy_headers + SEGY_TEXT_HEADER_SIZE * binary_field(SEGY_BIN_EXT_HEADERS);
    if (fills(extended, samples_, request_.shape)) start_ = extended;
    if (fills(start_, samples_, request_.shape)) return;

    std::string remedy = R"(if it is not cut short, give the true "shape" and "format")";
    for (const std::size_t samples : {by_file, by_trace, samples_}) {
      if (!fills(segy_headers, samples, {})) continue;
      remedy = fmt::format(R"({} traces of {} samples would fill it, so set "shape" to match)",
                           (size_ - segy_headers) / (SEGY_TRACE_HEADER_SIZE + samples * format_.bytes), samples);
    }
    const std::string claim = request_.shape.empty()
                                  ? fmt::format("whole traces of {} samples, as its header says", samples_)
                                  : "shape = " + shape_text(request_.shape);
    refuse(request_.place, "the SEG-Y file's {} bytes do not hold {}, in the format \"{}\"; {}", size_, claim,
           format_.name, remedy);
  }

  const GridRequest& request_;
  std::size_t size_;
  std::unique_ptr<segy_file, int (*)(segy_file*)> file_;
  std::array<char, SEGY_BINARY_HEADER_SIZE> binary_{};
  bool swapped_ = false;  ///< whether the headers are little-endian
  SegyFormat format_{};
  std::size_t samples_ = 0;
  std::size_t start_ = segy_headers;
};

/// For each trace, how many lines it lies from the first trace.
std::vector<std::size_t> line_indices(const SegyTraces& traces, int field) {
  const std::int64_t first = traces.number(0, field);
  std::vector<std::size_t> indices;
  std::size_t step = 0;
  for (std::size_t trace = 0; trace < traces.count(); ++trace) {
    step = std::gcd(step, indices.emplace_back(std::abs(traces.number(trace, field) - first)));
  }
  for (std::size_t& index : indices) index /= std::max<std::size_t>(step, 1);
  return indices;
}

/// The grid's shape, and the place of each trace among its vertical lines.
struct TraceLayout {
  GridShape shape;
  std::vector<std::size_t> columns;
};

TraceLayout layout_by_numbers(const SegyTraces& traces, const GridRequest& request) {
  const std::vector<std::size_t> x = line_indices(traces, request.transposed ? SEGY_TR_CROSSLINE : SEGY_TR_INLINE);
  const std::vector<std::size_t> y = line_indices(traces, request.transposed ? SEGY_TR_INLINE : SEGY_TR_CROSSLINE);
  const std::size_t nx = std::ranges::max(x) + 1;
  const std::size_t ny = std::ranges::max(y) + 1;
  TraceLayout layout{{nx, ny, traces.samples()}, {}};
  std::vector<bool> taken(traces.count());
  const bool fits = count_of({nx, ny}) == static_cast<double>(traces.count());
  for (std::size_t trace = 0; trace < traces.count(); ++trace) {
    const std::size_t column = x[trace] * ny + y[trace];
    if (!fits || taken[column]) {
      refuse(request.place,
             "the inline and crossline numbers of the {} traces (bytes 189 and 193) do not fill a rectangle; give "
             "shape = [nx, ny, {}]",
             traces.count(), traces.samples());
    }
    taken[column] = true;
    layout.columns.push_back(column);
  }
  return layout;
}

TraceLayout layout_of(const SegyTraces& traces, const GridRequest& request) {
  if (request.dimension == 3 && request.shape.empty()) return layout_by_numbers(traces, request);
  TraceLayout layout{request.shape.empty() ? GridShape{traces.count(), traces.samples()} : request.shape, {}};
  for (std::size_t trace = 0; trace < traces.count(); ++trace) {
    const std::size_t nx = layout.shape[0];
    layout.columns.push_back(request.transposed ? trace % nx * layout.shape[1] + trace / nx : trace);
  }
  return layout;
}

}  // namespace

std::vector<std::string> segy_format_names() {
  std::vector<std::string> names;
  names.reserve(segy_formats.size());
  for (const SegyFormat& format : segy_formats) names.emplace_back(format.name);
  return names;
}

bool is_segy_file(const GridRequest& request) {
  const std::string extension = lower_case(request.file.extension().string());
  if (extension == ".segy" || extension == ".sgy") return true;
  if (4 * count_of(request.shape) == static_cast<double>(size_of_file(request))) return false;
  try {
    return SegyTraces(request).count() > 0;
  } catch (const InputError&) {
    return false;
  }
}

GridSamples read_segy_grid(const GridRequest& request) {
  const SegyTraces traces(request);
  const TraceLayout layout = layout_of(traces, request);
  GridSamples samples{layout.shape, allocate_grid(request, layout.shape), std::string(traces.format()),
                      traces.big_endian()};
  for (std::size_t trace = 0; trace < traces.count(); ++trace) {
    traces.read(trace, std::span(samples.values).subspan(layout.columns[trace] * traces.samples(), traces.samples()));
  }
  return samples;
}

}  // namespace undula

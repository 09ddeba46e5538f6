#include "io/segy_gather.hpp"

#include <fmt/format.h>
#include <segyio/segy.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <limits>
#include <memory>
#include <system_error>

#include "base/text.hpp"
#include "io/output_file.hpp"
#include "survey/quantities.hpp"

namespace undula {
namespace {

constexpr int largest_short = std::numeric_limits<std::int16_t>::max();  // revision 1 has no unsigned fields
constexpr double largest_long = std::numeric_limits<std::int32_t>::max();
constexpr long first_trace = SEGY_TEXT_HEADER_SIZE + SEGY_BINARY_HEADER_SIZE;

/// Also the mark by which we know our own files.
constexpr std::string_view gather_title = "C 1 SYNTHETIC SHOT GATHER, WRITTEN BY UNDULA";

using SegyHandle = std::unique_ptr<segy_file, int (*)(segy_file*)>;
using FieldValues = std::initializer_list<std::pair<int, std::int64_t>>;

int microseconds(const TimeAxis& time) { return static_cast<int>(std::lround(time.sample_interval * 1e6)); }

/// Lengths that share a scalar. It is the finest with which all of them fit.
class ScaledLengths {
 public:
  explicit ScaledLengths(const std::vector<double>& lengths) {
    for (const double length : lengths) largest_ = std::max(largest_, std::abs(length));
    while (per_metre_ > 1 && !fit()) per_metre_ /= 10;
    for (const double length : lengths) {
      rounding_ = std::max(rounding_, std::abs(std::round(length * per_metre_) / per_metre_ - length));
    }
  }

  [[nodiscard]] bool fit() const { return largest_ * per_metre_ <= largest_long; }
  [[nodiscard]] double largest() const { return largest_; }
  [[nodiscard]] double unit() const { return 1.0 / per_metre_; }
  [[nodiscard]] double rounding() const { return rounding_; }
  /// A negative scalar divides.
  [[nodiscard]] int scalar() const { return per_metre_ == 1 ? 1 : -per_metre_; }
  [[nodiscard]] std::int64_t operator()(double length) const { return std::llround(length * per_metre_); }

 private:
  int per_metre_ = 10'000;
  double largest_ = 0;
  double rounding_ = 0;
};

double x_of(const Position& point) { return point.size() > 1 ? point[0] : 0; }
double y_of(const Position& point) { return point.size() == 3 ? point[1] : 0; }

ScaledLengths coordinates_of(const GatherHeaders& headers) {
  std::vector<double> lengths{x_of(headers.source), y_of(headers.source)};
  for (const Position& receiver : headers.receivers) lengths.insert(lengths.end(), {x_of(receiver), y_of(receiver)});
  return ScaledLengths(lengths);
}

ScaledLengths elevations_of(const GatherHeaders& headers) {
  std::vector<double> lengths{headers.surface, headers.source.back(), headers.surface - headers.source.back()};
  for (const Position& receiver : headers.receivers) lengths.push_back(receiver.back());
  return ScaledLengths(lengths);
}

/// Horizontal, and along a 2D line with the sign of x.
double offset_between(const Position& source, const Position& receiver) {
  const double along_x = x_of(receiver) - x_of(source);
  return source.size() < 3 ? along_x : std::hypot(along_x, receiver[1] - source[1]);
}

/// 80 characters that mean the same in every EBCDIC code page. Any other becomes a question mark.
std::string card(int number, std::string_view text) {
  constexpr std::string_view signs = " +<=>%&*\"'(),_-./:;?";
  std::string line = fmt::format("C{:2} ", number);
  for (const char letter : text) {
    if ((letter & 0xC0) == 0x80) continue;  // the rest of a UTF-8 character
    const bool alphanumeric = (letter >= '0' && letter <= '9') || ((letter | 0x20) >= 'a' && (letter | 0x20) <= 'z');
    line += alphanumeric || signs.find(letter) != std::string_view::npos ? letter : '?';
  }
  line.resize(80, ' ');
  return line;
}

std::string fingerprint_card(std::uint64_t fingerprint) {
  return card(2, fmt::format("FINGERPRINT {:016x}", fingerprint));
}

/// What the samples are, in the words of the textual header and in the codes of revision 1.
struct Sensor {
  std::string name;
  std::string polarity;
  int trace_code;
  int unit_code;
};

std::string_view axes_of(const GatherHeaders& headers) {
  return axes_of(headers.quantity, static_cast<int>(headers.source.size()), headers.mode);
}

/// Revision 1 has no codes for electromagnetic fields, so theirs are "unknown".
Sensor sensor_of(const GatherHeaders& headers) {
  const Quantity quantity = headers.quantity;
  const std::string owner = !needs_pores(quantity) ? "" : traits_of(quantity).is_vector ? "RELATIVE FLUID " : "PORE ";
  if (!traits_of(quantity).is_vector) return {owner + "PRESSURE IN PASCAL", "A RISE IN PRESSURE", 11, 1};
  const char axis = axes_of(headers)[headers.component];
  const char capital = static_cast<char>(axis - 'x' + 'X');
  if (is_electromagnetic(quantity)) {
    const char* const field = quantity == Quantity::electric_field ? "ELECTRIC FIELD IN V/M" : "MAGNETIC FIELD IN A/M";
    return {fmt::format("{} {}", capital, field), fmt::format("A FIELD TOWARDS LARGER {}", capital), 0, 0};
  }
  const bool rate = is_rate(quantity);
  return {fmt::format("{} {}{}", capital, owner, rate ? "VELOCITY IN M/S" : "DISPLACEMENT IN M"),
          axis == 'z' ? "UPWARD MOTION" : fmt::format("MOTION TOWARDS LARGER {}", capital),
          14 - (axis - 'x'),  // in-line, cross-line, vertical
          rate ? 6 : 5};
}

std::string textual_header(const GatherHeaders& headers) {
  const Sensor sensor = sensor_of(headers);
  std::vector<std::string> lines{
      "RECEIVER GROUP " + headers.group,
      fmt::format("SHOT {}, {} TRACES OF {} SAMPLES AT {} MICROSECONDS", headers.shot, headers.receivers.size(),
                  headers.time.samples, microseconds(headers.time)),
      sensor.name + ", AS IEEE FLOATS. THE FIRST SAMPLE IS AT TIME ZERO",
      "POLARITY: " + sensor.polarity + " IS A POSITIVE NUMBER",
      fmt::format("SOURCE AT ({:.10g}) METRES. THE LAST AXIS POINTS UP", fmt::join(headers.source, ", ")),
      "BYTES 9-12 SHOT, 13-16 RECEIVER, 37-40 HORIZONTAL OFFSET IN WHOLE METRES",
      "41-44 RECEIVER ELEVATION, 45-48 SURFACE AT SOURCE, 49-52 SOURCE DEPTH",
      "73-80 SOURCE X Y, 81-88 RECEIVER X Y, 181-188 MIDPOINT X Y",
      "69-70 SCALAR OF ELEVATIONS AND DEPTH, 71-72 SCALAR OF X AND Y"};
  lines.insert(lines.end(), headers.remarks.begin(), headers.remarks.end());
  lines.resize(36);
  lines.insert(lines.end(), {"SEG Y REV1", "END TEXTUAL HEADER"});
  std::string text = fmt::format("{:80}{}", gather_title, fingerprint_card(headers.fingerprint));
  int number = 2;
  for (const std::string& line : lines) text += card(++number, line);
  return text;
}

/// segyio reads and writes through stdio, which leaves the cause in errno.
void require_segy(int status) {
  if (status != SEGY_OK) throw std::system_error(errno != 0 ? errno : EIO, std::generic_category());
}

template <std::size_t Size>
std::array<char, Size> header_with(int (*set)(char*, int, std::int32_t), FieldValues values) {
  std::array<char, Size> header{};
  for (const auto& [field, value] : values) require_segy(set(header.data(), field, static_cast<std::int32_t>(value)));
  return header;
}

std::array<char, SEGY_BINARY_HEADER_SIZE> binary_header(const GatherHeaders& headers) {
  const auto samples = static_cast<int>(headers.time.samples);
  const std::int64_t traces = std::ssize(headers.receivers);
  return header_with<SEGY_BINARY_HEADER_SIZE>(
      segy_set_bfield, {{SEGY_BIN_JOB_ID, 1},
                        {SEGY_BIN_LINE_NUMBER, 1},
                        {SEGY_BIN_REEL_NUMBER, headers.shot},
                        {SEGY_BIN_TRACES, traces <= largest_short ? traces : 0},
                        {SEGY_BIN_INTERVAL, microseconds(headers.time)},
                        {SEGY_BIN_INTERVAL_ORIG, microseconds(headers.time)},
                        {SEGY_BIN_SAMPLES, samples},
                        {SEGY_BIN_SAMPLES_ORIG, samples},
                        {SEGY_BIN_FORMAT, SEGY_IEEE_FLOAT_4_BYTE},
                        {SEGY_BIN_ENSEMBLE_FOLD, 1},
                        {SEGY_BIN_SORTING_CODE, 1},        // as recorded
                        {SEGY_BIN_MEASUREMENT_SYSTEM, 1},  // metres
                        {SEGY_BIN_IMPULSE_POLARITY, 2},    // compression and upward motion are positive
                        {SEGY_BIN_SEGY_REVISION, 0x0100},
                        {SEGY_BIN_TRACE_FLAG, 1}});  // all traces have one length
}

std::array<char, SEGY_TRACE_HEADER_SIZE> trace_header(const GatherHeaders& headers, int trace,
                                                      const ScaledLengths& coordinate, const ScaledLengths& elevation) {
  const Position& source = headers.source;
  const Position& receiver = headers.receivers[trace];
  const Sensor sensor = sensor_of(headers);
  return header_with<SEGY_TRACE_HEADER_SIZE>(
      segy_set_field, {{SEGY_TR_SEQ_LINE, trace + 1},
                       {SEGY_TR_SEQ_FILE, trace + 1},
                       {SEGY_TR_FIELD_RECORD, headers.shot},
                       {SEGY_TR_NUMBER_ORIG_FIELD, trace + 1},
                       {SEGY_TR_ENERGY_SOURCE_POINT, headers.shot},
                       {SEGY_TR_TRACE_ID, sensor.trace_code},
                       {SEGY_TR_OFFSET, std::llround(offset_between(source, receiver))},
                       {SEGY_TR_RECV_GROUP_ELEV, elevation(receiver.back())},
                       {SEGY_TR_SOURCE_SURF_ELEV, elevation(headers.surface)},
                       {SEGY_TR_SOURCE_DEPTH, elevation(headers.surface) - elevation(source.back())},
                       {SEGY_TR_ELEV_SCALAR, elevation.scalar()},
                       {SEGY_TR_SOURCE_GROUP_SCALAR, coordinate.scalar()},
                       {SEGY_TR_SOURCE_X, coordinate(x_of(source))},
                       {SEGY_TR_SOURCE_Y, coordinate(y_of(source))},
                       {SEGY_TR_GROUP_X, coordinate(x_of(receiver))},
                       {SEGY_TR_GROUP_Y, coordinate(y_of(receiver))},
                       {SEGY_TR_COORD_UNITS, 1},  // lengths, not angles
                       {SEGY_TR_SAMPLE_COUNT, static_cast<int>(headers.time.samples)},
                       {SEGY_TR_SAMPLE_INTER, microseconds(headers.time)},
                       {SEGY_TR_CDP_X, coordinate((x_of(source) + x_of(receiver)) / 2)},
                       {SEGY_TR_CDP_Y, coordinate((y_of(source) + y_of(receiver)) / 2)},
                       {SEGY_TR_MEASURE_UNIT, sensor.unit_code}});
}

void fill_gather(segy_file* segy, const GatherHeaders& headers, std::span<const double> values) {
  require_segy(segy_set_format(segy, SEGY_IEEE_FLOAT_4_BYTE));
  require_segy(segy_write_textheader(segy, 0, textual_header(headers).c_str()));
  require_segy(segy_write_binheader(segy, binary_header(headers).data()));

  const ScaledLengths coordinate = coordinates_of(headers);
  const ScaledLengths elevation = elevations_of(headers);
  std::vector<float> samples(headers.time.samples);
  const int bytes = segy_trsize(SEGY_IEEE_FLOAT_4_BYTE, static_cast<int>(samples.size()));
  const std::ptrdiff_t components = traits_of(headers.quantity).is_vector ? std::ssize(axes_of(headers)) : 1;
  for (int trace = 0; trace < std::ssize(headers.receivers); ++trace) {
    const auto header = trace_header(headers, trace, coordinate, elevation);
    std::copy_n(values.begin() + (trace * components + headers.component) * std::ssize(samples), samples.size(),
                samples.begin());
    require_segy(segy_from_native(SEGY_IEEE_FLOAT_4_BYTE, std::ssize(samples), samples.data()));
    require_segy(segy_write_traceheader(segy, trace, header.data(), first_trace, bytes));
    require_segy(segy_writetrace(segy, trace, samples.data(), first_trace, bytes));
  }
  require_segy(segy_flush(segy, false));
}

}  // namespace

void check_segy_sampling(const TimeAxis& time, const Place& place) {
  const double interval = time.sample_interval * 1e6;
  if (interval > largest_short + 0.5) {
    refuse(place, "SEG-Y holds a sample_interval of up to {} s, not {} s; lower it, or leave out segy",
           largest_short / 1e6, time.sample_interval);
  }
  if (std::abs(interval - std::round(interval)) > 1e-9 * interval) {
    refuse(place, "SEG-Y holds whole microseconds, and sample_interval is {:.10g} of them; use {} s, or leave out segy",
           interval, std::max(std::round(interval), 1.0) / 1e6);
  }
  if (time.samples > largest_short) {
    refuse(place, "SEG-Y holds up to {} samples a trace, not {}; raise sample_interval, lower end, or leave out segy",
           largest_short, time.samples);
  }
}

void check_segy_geometry(const GatherHeaders& headers, double allowance, const Place& place) {
  for (const ScaledLengths& lengths : {coordinates_of(headers), elevations_of(headers)}) {
    // Within this, an offset fits too.
    constexpr double farthest = 7e8;
    if (lengths.largest() > farthest) {
      refuse(place, "SEG-Y holds coordinates of up to {:g} m, and {} needs {:g} m; move the origin, or leave out segy",
             farthest, in_quotes(headers.group), lengths.largest());
    }
    if (lengths.rounding() > allowance) {
      refuse(place,
             "SEG-Y holds coordinates near {:.6g} m in steps of {} m, which moves a point of the gather {} by {:.2g} m "
             "where {:.2g} m matters; use rounder positions or a nearer origin, or leave out segy",
             lengths.largest(), lengths.unit(), in_quotes(headers.group), lengths.rounding(), allowance);
    }
  }
}

void write_segy_gather(const std::filesystem::path& file, const GatherHeaders& headers,
                       std::span<const double> values) {
  replace_file(file, [&](const PartialFile& partial) {
    errno = 0;
    SegyHandle segy(segy_open(partial.path().c_str(), "r+b"), segy_close);
    require_segy(segy ? SEGY_OK : SEGY_FOPEN_ERROR);
    fill_gather(segy.get(), headers, values);
    require_segy(segy_close(segy.release()));
  });
}

GatherFile examine_segy_gather(const std::filesystem::path& file, std::uint64_t fingerprint, std::size_t traces,
                               std::size_t samples) {
  std::error_code error;
  const std::uintmax_t bytes = std::filesystem::file_size(file, error);
  if (error) return GatherFile::foreign;
  const SegyHandle segy(segy_open(file.c_str(), "rb"), segy_close);
  std::string text(segy_textheader_size(), '\0');
  if (!segy || segy_read_textheader(segy.get(), text.data()) != SEGY_OK || !text.starts_with(gather_title)) {
    return GatherFile::foreign;
  }
  const bool whole = bytes == first_trace + traces * (SEGY_TRACE_HEADER_SIZE + sizeof(float) * samples);
  return whole && text.substr(80, 80) == fingerprint_card(fingerprint) ? GatherFile::complete : GatherFile::outdated;
}

}  // namespace undula

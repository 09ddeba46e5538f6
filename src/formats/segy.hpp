// The layout of SEG-Y revision 1: a textual and a binary header, and then a header before each trace's samples.
#pragma once

#include <cstddef>

namespace undula::segy {

inline constexpr std::size_t text_bytes = 3200;
inline constexpr std::size_t file_header_bytes = text_bytes + 400;
inline constexpr std::size_t trace_header_bytes = 240;

/// An integer in a header. Bytes count from 1, as in the standard.
struct Field {
  std::size_t first_byte;
  std::size_t bytes;
};

/// Of the binary header, counted from the start of the file.
namespace binary {
inline constexpr Field job{3201, 4};
inline constexpr Field line{3205, 4};
inline constexpr Field reel{3209, 4};
inline constexpr Field traces{3213, 2};
inline constexpr Field interval{3217, 2};
inline constexpr Field original_interval{3219, 2};
inline constexpr Field samples{3221, 2};
inline constexpr Field original_samples{3223, 2};
inline constexpr Field format{3225, 2};
inline constexpr Field fold{3227, 2};
inline constexpr Field sorting{3229, 2};
inline constexpr Field measurement_system{3255, 2};
inline constexpr Field polarity{3257, 2};
inline constexpr Field revision{3501, 2};
inline constexpr Field fixed_length{3503, 2};
inline constexpr Field extended_headers{3505, 2};
}  // namespace binary

/// Of a trace's header, counted from its start.
namespace trace {
inline constexpr Field number_in_line{1, 4};
inline constexpr Field number_in_file{5, 4};
inline constexpr Field record{9, 4};
inline constexpr Field number_in_record{13, 4};
inline constexpr Field source_point{17, 4};
inline constexpr Field identification{29, 2};
inline constexpr Field offset{37, 4};
inline constexpr Field receiver_elevation{41, 4};
inline constexpr Field surface_at_source{45, 4};
inline constexpr Field source_depth{49, 4};
inline constexpr Field elevation_scalar{69, 2};
inline constexpr Field coordinate_scalar{71, 2};
inline constexpr Field source_x{73, 4};
inline constexpr Field source_y{77, 4};
inline constexpr Field receiver_x{81, 4};
inline constexpr Field receiver_y{85, 4};
inline constexpr Field coordinate_units{89, 2};
inline constexpr Field samples{115, 2};
inline constexpr Field interval{117, 2};
inline constexpr Field midpoint_x{181, 4};
inline constexpr Field midpoint_y{185, 4};
inline constexpr Field inline_number{189, 4};
inline constexpr Field crossline_number{193, 4};
inline constexpr Field value_unit{203, 2};
}  // namespace trace

}  // namespace undula::segy

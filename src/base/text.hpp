// The one place that turns the bytes of a user's text file into text.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "base/messages.hpp"

namespace undula {

/// Drops a byte-order mark, converts UTF-16 to UTF-8, and ends every line with '\n'. Bytes of a legacy code page pass
/// unchanged, since they do no harm in a comment or a title. Throws InputError for what is not text.
std::string decode_text(std::string_view bytes, const Place& place);

/// The decoded content of a file. Throws InputError.
std::string read_text(const std::filesystem::path& file);

/// The length of the longest beginning of `text` that is valid UTF-8.
std::size_t valid_utf8_length(std::string_view text);

/// Without the blanks at either end, no-break spaces included.
std::string_view trimmed(std::string_view text);

/// Changes ASCII letters only.
std::string lower_case(std::string_view text);

/// A user's text in quotes, shortened and made safe for a terminal.
std::string in_quotes(std::string_view text);

/// Reads 12.5, 12,5, +1.25E1, Fortran's 1.25d1 and a typographic minus, in any locale; also nan and inf.
std::optional<double> parse_number(std::string_view text);

}  // namespace undula

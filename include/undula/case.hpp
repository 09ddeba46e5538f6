#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace undula {

struct CaseDescription;

/// A parsed and validated case. Each override is "table.key=value", as for `undula run --set`.
class Case {
 public:
  /// Throws InputError.
  static Case from_file(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

  /// Paths in `toml` are relative to `directory`. Throws InputError.
  static Case from_text(std::string_view toml, const std::filesystem::path& directory = ".",
                        const std::vector<std::string>& overrides = {});

 private:
  explicit Case(std::shared_ptr<const CaseDescription> description);
  friend const CaseDescription& description_of(const Case& the_case);

  std::shared_ptr<const CaseDescription> description_;
};

}  // namespace undula

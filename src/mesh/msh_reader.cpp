#include "mesh/msh_reader.hpp"

#include <cerrno>
#include <charconv>
#include <fstream>
#include <system_error>

#include "base/text.hpp"
#include "mesh/msh/sections.hpp"

namespace undula {
namespace msh {
namespace {

constexpr std::string_view how_to_convert = "convert it with `gmsh FILE -save -format msh41 -o NEW.msh`";

class Parser {
 public:
  Parser(std::string_view bytes, const Place& name) : cursor_(bytes, name) {}

  MshFile parse() && {
    while (!cursor_.at_end()) read_section(read_section_name());
    if (version_ == 0) refuse(cursor_.name(), "the file is empty; export the mesh again");
    if (!has_elements_) {
      cursor_.fail("the file ends with no $Elements section; it is truncated or was saved before meshing");
    }
    return std::move(builder_).finish();
  }

 private:
  std::string_view read_section_name() {
    const std::string_view word = cursor_.word("a section");
    if (word == "$NOD") cursor_.fail("this is MSH version 1, and only 2.2 and 4.1 are read; {}", how_to_convert);
    if (version_ == 0 && word != "$MeshFormat" && !word.starts_with("$Comment")) {
      cursor_.fail("found {} where an MSH file has $MeshFormat; if it is a mesh in another format, {}", in_quotes(word),
                   how_to_convert);
    }
    if (!word.starts_with('$') || word.starts_with("$End")) {
      cursor_.fail("found {} where a section such as $Nodes should begin; remove it, or export the mesh again",
                   in_quotes(word));
    }
    cursor_.rest_of_line();
    return word.substr(1);
  }

  void read_section(std::string_view name) {
    if (name == "MeshFormat") {
      read_format();
    } else if (name == "PhysicalNames") {
      read_group_names();
    } else if (version_ == 2 ? !read_version2(name) : !read_version4(name)) {
      cursor_.skip_section(name);
      return;
    }
    cursor_.end_section(name);
    has_elements_ = has_elements_ || name == "Elements";
  }

  /// Returns whether the section is a known one.
  bool read_version2(std::string_view name) {
    if (name == "Nodes" || name == "ParametricNodes") {
      version2::read_nodes(cursor_, name != "Nodes", builder_);
    } else if (name == "Elements") {
      version2::read_elements(cursor_, builder_);
    } else {
      return false;
    }
    return true;
  }

  bool read_version4(std::string_view name) {
    if (name == "Entities" || name == "PartitionedEntities") {
      version4::read_entities(cursor_, name != "Entities", entities_);
    } else if (name == "Nodes") {
      version4::read_nodes(cursor_, builder_);
    } else if (name == "Elements") {
      version4::read_elements(cursor_, entities_, builder_);
    } else {
      return false;
    }
    return true;
  }

  void read_format() {
    const std::string_view version = cursor_.word("the version");
    const std::int64_t binary = cursor_.text_integer("0 for ASCII or 1 for binary");
    const std::int64_t bytes = cursor_.text_integer("the size of a number");
    double number = 0;
    std::from_chars(version.data(), version.data() + version.size(), number);
    if (number != 2.2 && number != 4.1) {
      cursor_.fail("this is MSH version {}, and only 2.2 and 4.1 are read; {}", in_quotes(version), how_to_convert);
    }
    version_ = static_cast<int>(number);
    if (binary == 0) return;
    if (bytes != 8 && (bytes != 4 || version_ == 2)) {
      cursor_.fail("binary numbers of {} bytes cannot be read; export the mesh as ASCII", bytes);
    }
    cursor_.switch_to_binary(static_cast<int>(bytes));
  }

  void read_group_names() {
    for (auto left = cursor_.checked_count(cursor_.text_integer("a count"), "names", 1); left > 0; --left) {
      const auto dimension = static_cast<int>(cursor_.text_integer("a dimension"));
      const auto group = static_cast<int>(cursor_.text_integer("a physical tag"));
      const std::string_view rest = cursor_.rest_of_line();
      const std::size_t open = rest.find('"');
      const std::size_t close = rest.rfind('"');
      if (open == close) cursor_.fail("the name {} of group {} needs a pair of double quotes", in_quotes(rest), group);
      builder_.name_group(dimension, group, rest.substr(open + 1, close - open - 1));
    }
  }

  Cursor cursor_;
  Builder builder_;
  version4::EntityTable entities_;
  int version_ = 0;
  bool has_elements_ = false;
};

}  // namespace
}  // namespace msh

MshFile parse_msh(std::string_view bytes, const Place& name) {
  const bool utf16 = bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
  if (utf16) return msh::Parser(decode_text(bytes, name), name).parse();
  return msh::Parser(bytes, name).parse();
}

MshFile read_msh(const std::filesystem::path& file) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  std::string bytes(error ? 0 : size, '\0');
  if (!error && !std::ifstream(file, std::ios::binary).read(bytes.data(), std::ssize(bytes))) {
    error.assign(errno, std::generic_category());
  }
  if (error) refuse(file.string(), "cannot read the mesh ({}); check the path and its permissions", error.message());
  return parse_msh(bytes, file.string());
}

}  // namespace undula

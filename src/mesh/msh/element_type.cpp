#include "mesh/msh/element_type.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>

namespace undula::msh {
namespace {

constexpr ElementType line(int number, int nodes) { return {number, 1, 2, nodes}; }
constexpr ElementType triangle(int number, int nodes) { return {number, 2, 3, nodes}; }
constexpr ElementType quadrilateral(int number, int nodes) { return {number, 2, 4, nodes}; }
constexpr ElementType tetrahedron(int number, int nodes) { return {number, 3, 4, nodes}; }

// clang-format off
/// Up to order 5, complete and incomplete.
constexpr std::array supported{
    triangle(2, 3), triangle(9, 6), triangle(20, 9), triangle(21, 10), triangle(22, 12), triangle(23, 15),
    triangle(24, 15), triangle(25, 21),
    tetrahedron(4, 4), tetrahedron(11, 10), tetrahedron(137, 16), tetrahedron(29, 20), tetrahedron(32, 22),
    tetrahedron(30, 35), tetrahedron(33, 28), tetrahedron(31, 56),
    quadrilateral(3, 4), quadrilateral(16, 8), quadrilateral(10, 9), quadrilateral(39, 12), quadrilateral(36, 16),
    quadrilateral(40, 16), quadrilateral(37, 25), quadrilateral(41, 20), quadrilateral(38, 36),
    line(1, 2), line(8, 3), line(26, 4), line(27, 5), line(28, 6),
    ElementType{.number = 15, .dimension = 0, .corners = 1, .nodes = 1}};
// clang-format on

std::string_view unsupported_shape(int number) {
  const auto among = [number](std::initializer_list<int> numbers) {
    return std::find(numbers.begin(), numbers.end(), number) != numbers.end();
  };
  if (among({5, 12, 17, 92, 93, 94})) return "a hexahedron";
  if (among({6, 13, 18, 90, 91, 106})) return "a prism";
  if (among({7, 14, 19, 118, 119, 120})) return "a pyramid";
  return "unknown, or of an order above 5";
}

}  // namespace

ElementType read_element_type(Cursor& cursor) {
  const int number = cursor.integer("an element type");
  for (const ElementType& type : supported) {
    if (type.number == number) return type;
  }
  cursor.fail(
      "element type {} is {}; mesh with first-order triangles, quadrilaterals or tetrahedra (in 3D, without "
      "Recombine)",
      number, unsupported_shape(number));
}

}  // namespace undula::msh

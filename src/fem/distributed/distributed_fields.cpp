#include "fem/distributed/distributed_fields.hpp"

#include <map>

#include "base/memory.hpp"
#include "fem/distributed/cell_records.hpp"
#include "fem/distributed/subdomains.hpp"
#include "fem/plan/spectrum.hpp"
#include "parallel/communicator.hpp"

namespace undula {
namespace {

enum class Task {
  update,
  skip_quiet_parts,
  restart,
  visit_state,
  set_amplitudes,
  record,
  fetch_records,
  assign,
  fetch,
  clear,
  add,
  dot,
  count_unbounded,
  count_unknowns,
  prepare_search,
  end_search
};

/// A call of WaveFields, or of what a search needs.
struct Call {
  Task task{};
  std::array<int, 3> fields{};
  double number = 0;
  std::optional<std::size_t> count{};
  Update update{};
};

/// Calls that wait until one of them returns data.
struct Batch {
  std::vector<Call> calls;
  std::vector<double> amplitudes;
};

/// What the leader has for the last call of a batch, and the others have not.
struct LeadersData {
  std::span<double> results{};
  std::span<const double> values{};
  StateVisitor visit{};
};

/// One rank's share.
class RankFields {
 public:
  template <int Dim>
  explicit RankFields(Share<Dim> share)
      : system_(discretise_media(share.mesh, element_named(share.element), share.precision, share.surroundings,
                                 std::move(share.media))),
        numbers_(std::move(share.numbers)),
        records_(system_, numbers_, share.all_cells),
        search_(spectrum_search(system_, Noise{cell_sharpness(share.mesh), share.sharpest, numbers_})) {
    share.mesh = {};
    fields_ = system_.make_fields(point_operators(share.stations, system_));
  }

  [[nodiscard]] double guess() const { return search_.guess; }

  void perform(const Batch& batch, const LeadersData& data) {
    for (const Call& call : batch.calls) {
      if (call.task == Task::set_amplitudes) {
        fields_->set_amplitudes(batch.amplitudes);
      } else {
        perform(call, data);
      }
    }
  }

 private:
  void perform(const Call& call, const LeadersData& data) {
    const auto [a, b, c] = call.fields;
    switch (call.task) {
      case Task::update:
        return fields_->update(call.update);
      case Task::skip_quiet_parts:
        return fields_->skip_quiet_parts(call.number);
      case Task::restart:
        return fields_->restart(call.count);
      case Task::visit_state:
        return records_.visit_state(*fields_, data.visit);
      case Task::record:
        return fields_->record(a, b);
      case Task::fetch_records:
        return fetch_records(call.count.value_or(0), data);
      case Task::assign:
      case Task::fetch:
        return copy_field(call, data);
      case Task::clear:
        return fields_->clear(a);
      case Task::add:
        return fields_->add(a, call.number, b);
      case Task::dot:
        return add_up(fields_->dot(a, b, c), data);
      case Task::count_unbounded:
        return add_up(fields_->is_bounded(a, call.number) ? 0 : 1, data);
      case Task::count_unknowns:
        return add_up(static_cast<double>(system_.unknowns()), data);
      case Task::prepare_search:
        return search_.prepare(*fields_);
      default:
        return end_search();
    }
  }

  static void add_up(double value, const LeadersData& data) {
    crew().sum({&value, 1});
    std::ranges::fill(data.results, value);
  }

  void fetch_records(std::size_t count, const LeadersData& data) {
    std::vector<double> own(crew().rank() == 0 ? 0 : count);
    const std::span<double> rows = crew().rank() == 0 ? data.results : own;
    fields_->fetch_records(rows);
    crew().sum(rows);
  }

  void copy_field(const Call& call, const LeadersData& data) {
    std::vector<double> field(fields_->slots());
    if (call.task == Task::fetch) {
      fields_->fetch(call.fields[0], field);
      records_.gather(system_.expanded(std::move(field)), data.results);
    } else {
      records_.scatter(data.values, field);
      fields_->assign(call.fields[0], field);
    }
  }

  /// The device has the operator's numbers. The records need only to know where the layer's memories lie.
  void end_search() {
    search_ = {};
    system_.forget_numbers();
  }

  System system_;
  std::vector<Index> numbers_;
  CellRecords records_;
  SpectrumSearch search_;
  std::unique_ptr<WaveFields> fields_;
};

/// The first order on a subject is as many bytes as the mesh has dimensions, and is followed by the shares; the last is
/// empty.
class LeadersFields final : public WaveFields {
 public:
  template <int Dim>
  LeadersFields(const MeshedCase<Dim>& meshed, double tolerance, DivisionFigures& figures) {
    const bool porous = is_porous(meshed.mesh);
    for (Index cell = 0; cell < std::ssize(meshed.mesh.cells); ++cell)
      slots_ += components_of(medium_of(meshed.mesh, cell), Dim, porous);
    slots_ *= ReferenceElement(*meshed.element).size();
    static std::int64_t subjects = 0;
    Share<Dim> own;
    Order order{subject_ = subjects++, Bytes(Dim)};
    figures = divide_case<Dim>(meshed, tolerance, [&](int rank, Share<Dim> share) {
      if (rank == crew().size() - 1) crew().give(order);
      if (rank == 0) {
        own = std::move(share);
      } else {
        Archive archive;
        transfer(archive, share);
        crew().send(rank, archive.take_bytes());
      }
    });
    own_ = std::make_unique<RankFields>(std::move(own));
  }

  LeadersFields(const LeadersFields&) = delete;
  LeadersFields& operator=(const LeadersFields&) = delete;
  ~LeadersFields() override {
    Order order{subject_};
    crew().give(order);
  }

  [[nodiscard]] Slot slots() const override { return slots_; }
  [[nodiscard]] double guess() const { return own_->guess(); }

  void update(const Update& update) override { queue({.task = Task::update, .update = update}); }
  void skip_quiet_parts(double threshold) override { queue({Task::skip_quiet_parts, {}, threshold}); }
  void restart(std::optional<std::size_t> only_source) override { perform({Task::restart, {}, 0, only_source}); }
  void visit_state(const StateVisitor& visit) override { perform({Task::visit_state}, {.visit = visit}); }

  void set_amplitudes(std::span<const double> rows) override {
    if (!batch_.amplitudes.empty()) flush({});
    batch_.amplitudes.assign(rows.begin(), rows.end());
    queue({Task::set_amplitudes});
  }
  void record(int field, int row) override { queue({Task::record, {field, row}}); }
  void fetch_records(std::span<double> rows) override { perform({Task::fetch_records, {}, 0, rows.size()}, {rows}); }

  void assign(int field, std::span<const double> values) override { perform({Task::assign, {field}}, {{}, values}); }
  void fetch(int field, std::span<double> values) override { perform({Task::fetch, {field}}, {values}); }
  void clear(int field) override { queue({Task::clear, {field}}); }
  void add(int field, double factor, int other) override { queue({Task::add, {field, other}, factor}); }
  double dot(int a, int b, int weight) override { return sum_of({Task::dot, {a, b, weight}}); }
  bool is_bounded(int field, double limit) override { return sum_of({Task::count_unbounded, {field}, limit}) == 0; }

  void perform(const Call& call, const LeadersData& data = {}) {
    queue(call);
    flush(data);
  }

  double sum_of(const Call& call) {
    double sum = 0;
    perform(call, {{&sum, 1}});
    return sum;
  }

 private:
  void queue(const Call& call) { batch_.calls.push_back(call); }

  void flush(const LeadersData& data) {
    Batch batch = std::exchange(batch_, {});
    Archive archive;
    archive.lists(batch.calls, batch.amplitudes);
    Order order{subject_, archive.take_bytes()};
    crew().give(order);
    own_->perform(batch, data);
  }

  Slot slots_ = 0;
  std::int64_t subject_ = 0;
  std::unique_ptr<RankFields> own_;
  Batch batch_;
};

template <int Dim>
std::unique_ptr<RankFields> receive_share() {
  Share<Dim> share;
  {
    Archive archive(crew().receive(0));
    transfer(archive, share);
  }
  return std::make_unique<RankFields>(std::move(share));
}

}  // namespace

template <int Dim>
CrewFields make_crew_fields(const MeshedCase<Dim>& meshed, double tolerance) {
  DivisionFigures figures;
  auto fields = std::make_unique<LeadersFields>(meshed, tolerance, figures);
  LeadersFields* const leader = fields.get();
  const Units units = units_of(meshed.mesh);
  CrewFields made{
      .fields = std::move(fields),
      .search = {[leader](WaveFields&) { leader->perform({Task::prepare_search}); }, units.time, leader->guess()},
      .end_search = [leader] { leader->perform({Task::end_search}); },
      .units = units,
      .unknowns = std::llround(leader->sum_of({Task::count_unknowns}))};
  if (crew().size() > 1) {
    made.report.emplace_back(
        "ranks", fmt::format("{}, each with at most {} cells, {} neighbours and {} to send a stage", crew().size(),
                             figures.cells, figures.neighbours,
                             bytes_to_text(1.0 * figures.values * bytes_of(meshed.precision))));
  }
  return made;
}

void serve_leader() {
  std::map<std::int64_t, std::unique_ptr<RankFields>> subjects;
  while (std::optional<Order> order = crew().listen()) {
    std::unique_ptr<RankFields>& fields = subjects[order->subject];
    if (order->body.empty()) {
      subjects.erase(order->subject);
    } else if (!fields) {
      fields = order->body.size() == 2 ? receive_share<2>() : receive_share<3>();
    } else {
      Batch batch;
      Archive(std::move(order->body)).lists(batch.calls, batch.amplitudes);
      fields->perform(batch, {});
    }
  }
}

template decltype(make_crew_fields<2>) make_crew_fields<2>;
template decltype(make_crew_fields<3>) make_crew_fields<3>;

}  // namespace undula

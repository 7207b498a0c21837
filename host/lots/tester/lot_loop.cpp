#include "host/lots/tester/lot_loop.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <condition_variable>
#include <thread>
#include <utility>

#include "host/core/base/interrupt.hpp"
#include "host/core/base/text.hpp"

namespace lcdqual::tester {
namespace {

constexpr std::chrono::milliseconds kPoll{200};

/// A site as the loop sees it. Its thread alone uses the tester while `order` is set or no key starts tests.
struct Lane {
  Tester* tester = nullptr;
  bool opened = false, gone = false;
  std::optional<std::string> order;  ///< The part to test. It counts as in flight until it is reset.
  std::string last;
};

class LotLoop {
 public:
  LotLoop(std::shared_ptr<Line> line, const LoopOptions& options, Operator& person)
      : line_(std::move(line)), options_(options), person_(person), lanes_(line_->sites().size()) {
    if (!options.retests.empty()) left_ = static_cast<std::int64_t>(options.retests.size());
    left_ = std::min(left_, options.count.value_or(INT64_MAX));
  }

  bool run() {
    std::vector<std::jthread> threads;
    try {
      // One at a time, so that a change of limits is logged once, and a wrong PIN counts once.
      for (std::size_t i = 0; i < lanes_.size() && !fatal_; ++i) {
        threads.emplace_back([this, i] { serve(i); });
        Lock lock(mutex_);
        changed_.wait(lock, [&] { return lanes_[i].opened || lanes_[i].gone; });
      }
      if (begin()) dispatch();
    } catch (...) {
      const Lock lock(mutex_);
      if (!fatal_) fatal_ = std::current_exception();
    }
    update([&] { over_ = true; });
    threads.clear();
    return conclude();
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  void update(const std::function<void()>& change) {
    const Lock lock(mutex_);
    change();
    changed_.notify_all();
  }

  [[nodiscard]] bool several() const { return lanes_.size() > 1; }
  [[nodiscard]] bool keyed() const { return options_.start == Start::key; }
  /// A handler decides which site tests next, so its sites claim their own work.
  [[nodiscard]] bool handled() const { return options_.start == Start::handler && options_.retests.empty(); }
  [[nodiscard]] std::int64_t in_flight() const {
    return std::ranges::count_if(lanes_, [](const Lane& lane) { return lane.order.has_value(); });
  }

  /// Tests still to be made, counting those in flight.
  [[nodiscard]] std::int64_t wanted() const {
    if (!until_sample_) return left_;
    const inspection::Progress& progress = assessment_.progress;
    const bool retest_may_help = keyed() && !progress.final;
    return std::max<std::int64_t>(progress.sampling.size - progress.inspected, retest_may_help ? 1 : 0);
  }

  [[nodiscard]] bool finished() const {
    return over_ || fatal_ || interrupted() || wanted() == 0 || std::ranges::all_of(lanes_, &Lane::gone);
  }

  void take_stock(const Tester& tester) {
    lot_ = tester.lot();
    assessment_ = inspection::assess(tester.view());
  }

  // The sites' threads.

  void serve(std::size_t index) {
    Lane& lane = lanes_[index];
    std::optional<Tester> tester;
    try {
      tester.emplace(line_, index);
      {
        Lock lock(mutex_);
        lane.tester = &*tester;
        lane.opened = true;
        changed_.notify_all();
        changed_.wait(lock, [&] { return begun_ || over_; });
      }
      while (handled() ? serve_handler(lane) : serve_order(lane)) {
      }
    } catch (const RunError& error) {
      update([&] { give_up(index, error); });
    } catch (...) {
      update([&] { fatal_ = fatal_ ? fatal_ : std::current_exception(); });
    }
    update([&] {
      lane.gone = true;
      lane.order.reset();
    });
    // The main thread may still be reading through this tester.
    Lock lock(mutex_);
    changed_.wait(lock, [&] { return over_; });
  }

  /// Within the handler of `error`.
  void give_up(std::size_t index, const RunError& error) {
    lanes_[index].gone = true;
    failed_sites_.push_back(std::to_string(index + 1));
    site_error_ = std::current_exception();
    if (several() && !interrupted()) person_.complain(fmt::format("site {}: {}", index + 1, error.what()));
  }

  bool serve_order(Lane& lane) {
    Lock lock(mutex_);
    changed_.wait(lock, [&] { return lane.order || over_; });
    if (!lane.order) return false;
    const std::string id = *lane.order;
    lock.unlock();
    if (!load(lane, id)) return false;
    while (options_.start == Start::handler && !lane.tester->wait_for_start(kPoll)) throw_if_interrupted();
    test(lane);
    return true;
  }

  bool serve_handler(Lane& lane) {
    const auto done = [&] {
      const Lock lock(mutex_);
      return lane.gone || finished();
    };
    if (done() || !load(lane, "")) return false;
    while (!lane.tester->wait_for_start(kPoll)) {
      if (done()) return false;
    }
    Lock lock(mutex_);
    changed_.wait(lock, [&] { return finished() || in_flight() < wanted(); });
    if (finished()) return false;
    lane.order = "";
    lock.unlock();
    test(lane);
    return true;
  }

  bool load(Lane& lane, const std::string& id) {
    if (lane.tester->load(id)) return true;
    update([&] {
      person_.tell(several()
                       ? fmt::format("Site {}: the folder has no more parts.", lane.tester->site().number)
                       : "The folder has no more parts.");
    });
    return false;
  }

  void test(Lane& lane) {
    const store::Record record = lane.tester->test();
    update([&] {
      --left_;
      ++tested_;
      all_passed_ = all_passed_ && record.passed();
      lane.last = record.id();
      take_stock(*lane.tester);
      person_.tested(record, lot_, assessment_);
      if (!lane.tester->stop()) lane.order.reset();
    });
    throw_if_stopped(*lane.tester);
  }

  void throw_if_stopped(const Tester& tester) const {
    if (const auto& stop = tester.stop()) {
      throw LineStopped(
          "the line is stopped: " + stop->message,
          line_->plan() ? "to go on, run the lot again with --clear-stop" : "run the lot again to go on");
    }
  }

  // The main thread.

  bool begin() {
    const Lock lock(mutex_);
    std::vector<const Tester*> open;
    for (const Lane& lane : lanes_) {
      if (lane.opened) open.push_back(lane.tester);
    }
    if (fatal_ || open.empty()) return false;
    for (const std::string& id : options_.retests) {
      if (!open.front()->knows(id)) throw InputError(fmt::format("--retest: the lot has no part \"{}\"", id));
      open.front()->earlier_test(id);
    }
    take_stock(*open.front());
    until_sample_ = line_->plan() && !options_.count && options_.retests.empty() &&
                    (!assessment_.progress.complete() || options_.start == Start::automatic);
    person_.begin(open);
    for (std::size_t i = 0; i < lanes_.size(); ++i) {
      try {
        if (lanes_[i].opened) make_ready(*lanes_[i].tester);
      } catch (const RunError& error) {
        give_up(i, error);
      }
    }
    begun_ = true;
    changed_.notify_all();
    return true;
  }

  void make_ready(Tester& tester) const {
    if (!line_->plan() || options_.clear_stop) tester.clear_stop(line_->setup().approval.who());
    throw_if_stopped(tester);
    tester.check_ready();
  }

  /// False once the work is over. The sites see Ctrl-C, and then wake this thread.
  bool wait(Lock& lock, const std::function<bool()>& ready) {
    changed_.wait(lock, [&] { return finished() || ready(); });
    return !finished();
  }

  /// The next idle site after the one that was last given a part.
  Lane* idle_lane() {
    for (std::size_t step = 0; step < lanes_.size(); ++step) {
      Lane& lane = lanes_[(turn_ + step) % lanes_.size()];
      if (!lane.gone && !lane.order) return &lane;
    }
    return nullptr;
  }

  void give(Lane& lane, const std::string& id) {
    lane.order = id;
    turn_ = static_cast<std::size_t>(&lane - lanes_.data()) + 1;
    changed_.notify_all();
  }

  void dispatch() {
    Lock lock(mutex_);
    // Retests go one at a time, in the order given.
    const auto may_start = [&] {
      return !handled() && idle_lane() != nullptr && in_flight() < (options_.retests.empty() ? wanted() : 1);
    };
    for (bool busy = false; wait(lock, may_start); busy = !may_start()) {
      const std::string retest = options_.retests.empty() ? "" : options_.retests[tested_];
      if (!keyed()) {
        give(*idle_lane(), retest);
        continue;
      }
      // A key pressed during a test would start the same part again, and count it as a new one.
      if (busy) person_.drop_keys();
      try {
        if (!take_key(lock, retest)) break;
      } catch (const InputError& error) {
        if (!person_.is_person()) throw;
        person_.complain(error.what());
      }
    }
  }

  /// Lets the sites report while the operator thinks.
  template <class Ask>
  static auto unlocked(Lock& lock, const Ask& ask) {
    lock.unlock();
    auto answer = ask();
    lock.lock();
    return answer;
  }

  /// The site that "2" or "2:SN7" names, which is taken off the text.
  Lane* chosen_lane(Lock& lock, std::string& text) {
    const std::size_t index = text.empty() ? lanes_.size() : static_cast<std::size_t>(text[0] - '1');
    if (!several() || index >= lanes_.size() || (text.size() > 1 && text[1] != ':')) {
      // Nobody loads a simulated socket, so no verdict can go to the wrong chip there.
      if (several() && !line_->wanted_lot().simulated)
        throw InputError("say which site holds the part: 2 for site 2, or 2:SERIAL");
      return idle_lane();
    }
    text = trim(text.substr(std::min<std::size_t>(text.size(), 2)));
    Lane& lane = lanes_[index];
    if (!person_.is_person()) wait(lock, [&] { return !lane.order; });
    if (finished()) return nullptr;
    if (!lane.gone && !lane.order) return &lane;
    person_.complain(fmt::format("site {} is not ready, so its part was not tested", index + 1));
    return nullptr;
  }

  /// False when the operator has no more parts.
  bool take_key(Lock& lock, const std::string& retest) {
    if (!retest.empty()) person_.tell("Put in part " + retest);
    const std::optional<std::string> typed = unlocked(lock, [&] {
      return person_.read_line([&] {
        const Lock again(mutex_);
        return finished();
      });
    });
    if (!typed || lower(trim(*typed)) == "q") return false;
    std::string text(trim(*typed));
    Lane* lane = chosen_lane(lock, text);
    if (lane == nullptr) return true;
    if (!retest.empty() && !text.empty() && text != retest)
      throw InputError(fmt::format("expected part {}, not {}", retest, text));
    const bool again = lower(text) == "r";
    if (again && lane->last.empty())
      throw InputError("no part has been tested yet; scan its serial number or type #NUMBER");
    const std::string id = again ? lane->last : text.empty() ? retest : text;
    const auto holds_it = [&](const Lane& other) { return !id.empty() && other.order == id; };
    if (!wait(lock, [&] { return std::ranges::none_of(lanes_, holds_it); })) return false;
    const std::optional<store::Test> earlier = lane->tester->earlier_test(id);
    const bool unasked = earlier && !earlier->passed() && !again && retest.empty() && !id.starts_with('#');
    if (!unasked || unlocked(lock, [&] { return person_.confirm_retest(*earlier); })) give(*lane, id);
    return true;
  }

  bool conclude() {
    if (begun_ && (tested_ > 0 || (!fatal_ && !site_error_))) person_.end(lot_, assessment_);
    if (fatal_) std::rethrow_exception(fatal_);
    if (site_error_ && !several()) std::rethrow_exception(site_error_);
    if (wanted() > 0) throw_if_interrupted();
    if (site_error_) throw RunError(fmt::format("sites that stopped early: {}", join(failed_sites_)));
    return all_passed_;
  }

  const std::shared_ptr<Line> line_;
  const LoopOptions& options_;
  Operator& person_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Lane> lanes_;
  std::size_t turn_ = 0, tested_ = 0;
  std::int64_t left_ = INT64_MAX;
  bool begun_ = false, over_ = false, until_sample_ = false, all_passed_ = true;
  store::Lot lot_;
  inspection::Assessment assessment_;
  std::exception_ptr fatal_, site_error_;
  std::vector<std::string> failed_sites_;
};

}  // namespace

bool run_lot(const std::shared_ptr<Line>& line, const LoopOptions& options, Operator& person) {
  return LotLoop(line, options, person).run();
}

}  // namespace lcdqual::tester

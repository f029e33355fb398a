#pragma once

// Guards for the GIL that a daemon thread survives. When Python before 3.14 ends, it unwinds such a
// thread as it asks for the GIL, which aborts the process from within nanobind's own guards.

#include <chrono>
#include <concepts>
#include <thread>

#include <nanobind/nanobind.h>

#include <cardinality/detail/attributes.hpp>

namespace binding {

/// Calls `take`, which may take the GIL and throws nothing. If that unwinds, the thread sleeps
/// until the process ends.
template <std::invocable Take>
CARDINALITY_DETAIL_APART void take_gil_or_sleep(Take take) {
  struct sleeper {
    ~sleeper() {
      while (unwinding) std::this_thread::sleep_for(std::chrono::hours(1));
    }
    volatile bool unwinding = true;
  } guard;
  take();
  guard.unwinding = false;
}

/// Other threads may run Python while it lives.
class gil_released {
 public:
  gil_released() = default;
  gil_released(const gil_released&) = delete;
  gil_released& operator=(const gil_released&) = delete;
  ~gil_released() {
    take_gil_or_sleep([this] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

/// This thread may run Python while it lives.
class gil_held {
 public:
  gil_held() {
    take_gil_or_sleep([this] { state_ = PyGILState_Ensure(); });
  }
  gil_held(const gil_held&) = delete;
  gil_held& operator=(const gil_held&) = delete;
  ~gil_held() { PyGILState_Release(state_); }

 private:
  PyGILState_STATE state_{};
};

using without_gil = nanobind::call_guard<gil_released>;

template <std::invocable Call>
auto run_without_gil(Call call) {
  const gil_released released;
  return call();
}

}  // namespace binding

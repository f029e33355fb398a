#pragma once

// GIL guards that are safe on a daemon thread. At exit, Python before 3.14 unwinds a daemon thread
// that asks for the GIL. Inside nanobind's own guards, that aborts the process.

#include <chrono>
#include <concepts>
#include <cstddef>
#include <thread>

#include <nanobind/nanobind.h>

namespace binding {

/// Calls `take`, which must not throw but may acquire the GIL, as any call into Python code may. If
/// Python unwinds the thread during the call, the thread sleeps until the process ends.
template <std::invocable Take>
NB_NOINLINE void take_gil_or_sleep(Take take) {
  struct sleeper {
    ~sleeper() {
      while (unwinding) std::this_thread::sleep_for(std::chrono::hours(1));
    }
    volatile bool unwinding = true;
  } guard;
  take();
  guard.unwinding = false;
}

/// Calls `call`, a function of Python's C API. Returns its new reference, or throws its exception.
template <std::invocable Call>
nanobind::object result_of_python(Call call) {
  PyObject* result = nullptr;
  take_gil_or_sleep([&] { result = call(); });
  if (PyErr_Occurred() != nullptr) throw nanobind::python_error();
  return nanobind::steal(result);
}

/// Releases the GIL during its lifetime.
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

/// Holds the GIL during its lifetime.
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

/// Returns `call()`, and releases the GIL for it if `bytes`, the size of its data, is 1 MiB or
/// more. For a shorter call, reacquiring the GIL would cost more than the call.
template <std::invocable Call>
auto run_sized(std::size_t bytes, Call call) {
  return bytes < std::size_t{1} << 20 ? call() : run_without_gil(call);
}

/// Lets Python's signal handlers run between the steps of a long call that has released the GIL.
class signal_poll {
 public:
  /// Throws what a handler raises. It takes the GIL only now and then, since that may mean a wait.
  void operator()() {
    if (std::chrono::steady_clock::now() < next_) return;
    const gil_held held;
    if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    next_ = std::chrono::steady_clock::now() + interval;
  }

 private:
  static constexpr std::chrono::milliseconds interval{100};

  std::chrono::steady_clock::time_point next_ = std::chrono::steady_clock::now() + interval;
};

}  // namespace binding

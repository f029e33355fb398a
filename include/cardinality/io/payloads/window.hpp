#pragma once

// The clock and the cells of a stored window. docs/format.md specifies them.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <utility>

#include <cardinality/columns/detail/times.hpp>
#include <cardinality/io/coders/bits.hpp>
#include <cardinality/io/payloads/payload.hpp>
#include <cardinality/states/window_state.hpp>

namespace cardinality::detail {

/// What a stored window says before its cells.
struct stored_clock {
  tick_unit unit;
  window_rule rule;
};

inline void write_clock(byte_writer& out, const tick_unit& unit, std::uint64_t newest) noexcept {
  out.varint(unit.numerator);
  out.varint(unit.denominator);
  out.little((unit.from_1970 ? 1U : 0U) + (unit.is_unsigned ? 2U : 0U), 1);
  out.little(newest, 8);
}

inline stored_clock read_clock(byte_reader& in, const sketch_header& header) {
  const std::uint64_t numerator = in.varint("the tick");
  const std::uint64_t denominator = in.varint("the tick");
  const std::uint64_t flags = in.byte("the clock");
  in.expect(numerator != 0 && denominator != 0, "there is no tick of ", numerator, "/",
            denominator);
  in.expect(flags < 4, "there is no clock ", flags);
  return {{numerator, denominator, (flags & 1) != 0, (flags & 2) != 0},
          {{static_cast<int>(header.size)},
           static_cast<std::uint32_t>(header.option),
           in.little(8, "the newest tick")}};
}

/// Whether the plain form stores a rank with `cells` cells as a whole row: an age for every index,
/// and no gaps.
inline bool fills_a_row(const window_rule& rule, std::uint32_t cells) noexcept {
  return cells >= rule.row_length() / 2;
}

inline std::uint64_t no_age(const window_rule& rule) noexcept {
  return (std::uint64_t{1} << 8 * rule.stamp_bytes()) - 1;
}

inline constexpr unsigned age_shift_bits = 5;

/// `for_each_rank` of the grid, for the ranks that have cells.
template <class Use>
void for_each_used_rank(const recent_cells& from, const rank_counts& counts, Use use) {
  from.cells.with_grid(from.rule, [&](const auto& grid) {
    grid.for_each_rank([&](int rank, auto each) {
      if (counts[rank] > 0) use(counts[rank], each);
    });
  });
}

template <std::same_as<recent_cells> Cells>
void write_plain_cells(byte_writer& out, const Cells& from, const rank_counts& counts) {
  const window_rule& rule = from.rule;
  detail::for_each_used_rank(from, counts, [&](std::uint32_t count, auto each) {
    const bool whole = fills_a_row(rule, count);
    std::size_t next = 0;
    const auto pass_to = [&](std::size_t index) {
      if (!whole) out.varint(index - next);
      for (; whole && next < index; ++next) out.little(no_age(rule), rule.stamp_bytes());
    };
    each([&](window_cell cell, std::uint32_t age) {
      pass_to(cell.position());
      rule.stamp_bytes() == 2 ? out.little(age, 2) : out.little(age, 4);
      next = cell.position() + 1;
    });
    if (whole) pass_to(rule.row_length());
  });
}

template <std::same_as<recent_cells> Cells>
void write_coded_cells(byte_writer& out, const Cells& from, const rank_counts& counts) {
  bit_writer bits(out);
  detail::for_each_used_rank(from, counts, [&](std::uint32_t count, auto each) {
    std::uint64_t ages = 0;
    each([&ages](window_cell /*cell*/, std::uint32_t age) { ages += age; });
    const unsigned age_shift = rice_shift(ages + count, count);
    const unsigned gap_shift = rice_shift(from.rule.row_length(), count);
    bits.put(age_shift, age_shift_bits);
    std::size_t next = 0;
    each([&](window_cell cell, std::uint32_t age) {
      bits.rice(cell.position() - next, gap_shift);
      bits.rice(age, age_shift);
      next = cell.position() + 1;
    });
  });
  out = bits.finish();
}

/// Writes all the cells within the span.
template <encoding_choice How>
void write_cells(byte_writer& out, const recent_cells& from, How how) {
  const rank_counts counts = from.cells.count(from.rule, from.rule.span);
  const int highest = counts.highest();
  out.varint(static_cast<std::uint64_t>(highest));
  for (int rank = 1; rank <= highest; ++rank) out.varint(counts[rank]);
  if (highest == 0) return;
  const auto write_plain = [&](byte_writer& to) { detail::write_plain_cells(to, from, counts); };
  const auto write_coded = [&](byte_writer& to) {
    byte_writer plain;
    write_plain(plain);
    return to.code_if_shorter(plain.size(), [&](byte_writer& attempt) {
      detail::write_coded_cells(attempt, from, counts);
    });
  };
  detail::write_list_with_form(out, how, write_coded, write_plain);
}

/// The cells of a stored window, of which only the counts have been read.
class stored_cells {
 public:
  stored_cells(byte_reader& in, const window_rule& rule) : rule_(rule) {
    const std::uint64_t highest = in.varint("the highest rank");
    check_range(in, "rank", highest, 0, static_cast<std::uint64_t>(rule.top_rank()));
    for (int rank = 1; in.ok() && rank <= static_cast<int>(highest); ++rank) {
      const std::uint64_t count = in.varint("a count of cells");
      check_range(in, "cell count", count, rank == static_cast<int>(highest) ? 1 : 0,
                  rule.row_length());
      counts_[rank] = static_cast<std::uint32_t>(count);
    }
    coded_ = highest > 0 && read_list_form(in, "cell");
    // A cell takes at least two bits. Checking that keeps a short input from costing much memory or
    // time.
    if (!in.expect(counts_.above(0) / 4 <= in.remaining(), "the data is cut short in the cells"))
      counts_ = {};
  }

  [[nodiscard]] const rank_counts& counts() const noexcept { return counts_; }

  /// The heap memory of a window that has loaded these cells.
  [[nodiscard]] std::uint64_t heap_bytes() const noexcept {
    return grid_shape::to_hold(rule_, counts_).bytes(rule_);
  }

  /// Checks all that is left of the bytes.
  [[nodiscard]] fault validate(byte_reader in) const {
    for_each(in, [](window_cell /*cell*/, std::uint32_t /*age*/) {});
    return in.finish();
  }

  /// Merges checked cells into those of a window of this size, whose clock is not behind.
  template <allocator Allocator>
  void merge_into(byte_reader in, window_cells& cells, const window_rule& rule,
                  const Allocator& source) const {
    const std::uint32_t length = rule_.length_before(rule.span, rule.newest);
    if (length == 0) return;
    cells.reserve(counts_, rule, source);
    for_each(in, [&](window_cell cell, std::uint32_t age) {
      if (age < length) cells.insert(cell, age + (rule.span - length), rule, source);
    });
  }

 private:
  /// Calls `visit(cell, age)` for each cell, until one is unsound.
  template <class Visit>
  void for_each(byte_reader& in, Visit visit) const {
    const std::uint64_t oldest = rule_.newest < rule_.span ? rule_.newest : rule_.span - 1;
    bit_reader bits(in);
    for (int rank = 1, highest = counts_.highest(); rank <= highest && in.ok(); ++rank) {
      std::uint64_t next = 0;
      const auto take = [&](std::uint64_t gap, std::uint64_t age) {
        if (gap >= rule_.row_length() - next || age > oldest) [[unlikely]]
          return in.expect(false, "a cell of rank ", rank, " lies outside the window");
        visit(window_cell::at(rank, static_cast<std::size_t>(next += gap)),
              static_cast<std::uint32_t>(age));
        ++next;
        return true;
      };
      if (counts_[rank] > 0)
        coded_ ? read_coded(bits, counts_[rank], take) : read_plain(in, counts_[rank], take);
    }
    if (coded_) bits.finish(in, "the cells");
  }

  template <class Take>
  void read_coded(bit_reader& bits, std::uint32_t count, Take& take) const {
    bits.refill();
    const auto age_shift = static_cast<unsigned>(bits.take(age_shift_bits));
    const unsigned gap_shift = rice_shift(rule_.row_length(), count);
    for (; count > 0; --count) {
      const std::uint64_t gap = bits.rice(gap_shift);
      if (!take(gap, bits.rice(age_shift))) return;
    }
  }

  template <class Take>
  void read_plain(byte_reader& in, std::uint32_t count, Take& take) const {
    const std::size_t width = rule_.stamp_bytes();
    if (!fills_a_row(rule_, count)) {
      for (; count > 0 && in.ok(); --count) {
        const std::uint64_t gap = in.varint("a cell");
        take(gap, in.little(width, "a cell"));
      }
      return;
    }
    const auto row = in.take(rule_.row_length(), "a row of cells", width);
    std::uint64_t gap = 0;
    std::uint32_t found = 0;
    for (std::size_t at = 0; at < row.size(); at += width) {
      const std::uint64_t age = width == 2 ? load_little(&row[at], 2) : load_little(&row[at], 4);
      if (age == no_age(rule_)) {
        ++gap;
      } else if (take(std::exchange(gap, 0), age)) {
        ++found;
      }
    }
    in.expect(found == count, "a row has ", found, " cells and not ", count);
  }

  window_rule rule_;
  rank_counts counts_;
  bool coded_ = false;
};

}  // namespace cardinality::detail

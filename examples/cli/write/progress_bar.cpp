#include "write/progress_bar.hpp"

#if defined(_WIN32)
#include <io.h>
#else
#include <unistd.h>
#endif

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <string>

namespace cli {

using namespace std::chrono_literals;

ProgressBar::ProgressBar()
    : on_terminal_(isatty(fileno(stderr)) != 0), next_drawing_(std::chrono::steady_clock::now() + 500ms) {}

ProgressBar::~ProgressBar() {
  if (drawn_) std::cerr << "\r\x1B[K" << std::flush;
}

void ProgressBar::show(double share) {
  constexpr std::size_t cells = 40;
  if (!on_terminal_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_drawing_) return;
  next_drawing_ = now + 100ms;
  const auto percent = static_cast<std::size_t>(100 * std::clamp(share, 0.0, 1.0));
  const std::size_t filled = cells * percent / 100;
  std::cerr << "\rsearching [" << std::string(filled, '#') << std::string(cells - filled, '.') << "] " << percent << '%'
            << std::flush;
  drawn_ = true;
}

}  // namespace cli

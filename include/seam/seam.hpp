#pragma once

// The whole library.

#include "seam/auto.hpp"
#include "seam/detect.hpp"
#include "seam/loss/derivatives.hpp"
#include "seam/loss/glm.hpp"
#include "seam/loss/multinomial.hpp"
#include "seam/loss/penalised.hpp"
#include "seam/loss/robust.hpp"
#include "seam/monitor.hpp"
#include "seam/simulate.hpp"
#include "seam/watch.hpp"

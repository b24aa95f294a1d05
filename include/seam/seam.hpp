#pragma once

// The whole library.

#include "seam/analysis/compare.hpp"
#include "seam/analysis/simulate.hpp"
#include "seam/core/version.hpp"
#include "seam/detect.hpp"
#include "seam/loss/glm.hpp"
#include "seam/loss/joinpoint.hpp"
#include "seam/loss/joint.hpp"
#include "seam/loss/linear.hpp"
#include "seam/loss/logistic.hpp"
#include "seam/loss/penalised.hpp"
#include "seam/loss/poisson.hpp"
#include "seam/loss/robust.hpp"
#include "seam/monitor/monitor.hpp"
#include "seam/monitor/watch.hpp"

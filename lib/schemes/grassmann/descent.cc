// SPDX-License-Identifier: GPL-3.0-or-later
#include "schemes/grassmann/descent.h"

#include <cmath>
#include <deque>
#include <utility>
#include <vector>

namespace gr::noncoherent {

namespace {

/// One past step, and how it changed the gradient.
struct secant {
    std::vector<cdouble> step, change;
    double curvature;
};

/// The two-loop recursion: an estimate of the inverse Hessian times the gradient.
std::vector<cdouble> newton_direction(const std::deque<secant>& history,
                                      std::vector<cdouble> direction)
{
    std::vector<double> parts(history.size());
    for (size_t i = history.size(); i-- > 0;) {
        parts[i] = real_dot(history[i].step, direction) / history[i].curvature;
        add_multiple(history[i].change.data(), -parts[i], direction);
    }
    const double scale = history.empty()
                             ? 0.1 / std::sqrt(real_dot(direction, direction))
                             : history.back().curvature /
                                   real_dot(history.back().change, history.back().change);
    for (cdouble& entry : direction)
        entry *= scale;
    for (size_t i = 0; i < history.size(); ++i)
        add_multiple(history[i].step.data(),
                     parts[i] -
                         real_dot(history[i].change, direction) / history[i].curvature,
                     direction);
    return direction;
}

} // namespace

void descend(codeword_shape shape,
             const codeword_cost& cost,
             int steps,
             std::vector<cdouble>& points,
             const std::function<void(int)>& each_step)
{
    constexpr size_t memory = 10;
    std::deque<secant> history;
    std::vector<cdouble> gradient(points.size()), next, next_gradient(points.size());
    double value = cost(points, gradient);
    for (int step = 0; step < steps && real_dot(gradient, gradient) > 1e-18; ++step) {
        each_step(step);
        const auto direction = newton_direction(history, gradient);
        const double slope = real_dot(direction, gradient);
        for (double length = 1;; length /= 3) {
            if (length < 1e-8)
                return;
            next = points;
            add_multiple(direction.data(), -length, next);
            orthonormalise(shape, next);
            const double next_value = cost(next, next_gradient);
            if (next_value < value - 1e-4 * length * slope) {
                value = next_value;
                break;
            }
        }

        secant latest{next, next_gradient, 0};
        add_multiple(points.data(), -1, latest.step);
        add_multiple(gradient.data(), -1, latest.change);
        latest.curvature = real_dot(latest.step, latest.change);
        if (latest.curvature > 0)
            history.push_back(std::move(latest));
        if (history.size() > memory)
            history.pop_front();
        points.swap(next);
        gradient.swap(next_gradient);
    }
}

} // namespace gr::noncoherent

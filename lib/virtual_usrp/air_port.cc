// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/air_port.h"

#include "support/require.h"

#include <uhd/utils/log.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <string>
#include <utility>

namespace gr::noncoherent::virtual_usrp {
namespace {

constexpr double no_open_burst = std::numeric_limits<double>::infinity();

/// `wanted`, with a number added if a radio that is there has that name.
std::string free_name(const air_file& file, const std::string& wanted)
{
    const auto taken = [&](const std::string& name) {
        for (int slot = 0; slot < most_radios; slot++)
            if (file.other_is_in(slot) &&
                name == file.header().radios[slot].traits.name.data())
                return true;
        return false;
    };
    std::string name = wanted;
    for (int number = 2; taken(name); number++)
        name = wanted + "#" + std::to_string(number);
    return name;
}

} // namespace

std::uint32_t port_mask(const std::vector<int>& ports)
{
    std::uint32_t mask = 0;
    for (const int port : ports)
        mask |= 1U << port;
    return mask;
}

air_port::air_port(const settings& args) : d_file(args.air)
{
    while (d_index < most_radios && !d_file.take_seat(d_index))
        d_index++;
    require(d_index < most_radios, "The air at " + args.air + " is full, with " +
                                       std::to_string(most_radios) + " radios");
    air_header& header = d_file.header();
    d_slot = &header.radios[d_index];
    d_slot->ticket = 0;
    describe(args);
    set_ppm(args.ppm);
    d_slot->receive.ports = d_slot->transmit.ports = 0;
    d_slot->awaited = 0;
    d_slot->holds = true;
    d_slot->burst_end = no_open_burst;
    d_slot->late = 0;
    d_first_packet = d_slot->packets_put;
    d_slot->ticket = ++header.tickets;
    d_file.admit_others();
    header.wake.ring();

    if (!d_file.other_is_in(air_file::air_seat))
        UHD_LOGGER_WARNING(product)
            << "No air is running at " << args.air << ", and time stands still until one "
            << "does: gr_noncoherent air " << args.air;
}

air_port::~air_port()
{
    d_slot->ticket = 0;
    tell_air();
}

/// What the address leaves open is drawn from the name, so that every run is the same.
void air_port::describe(const settings& args)
{
    const std::string name = free_name(d_file, args.radio.substr(0, longest_name));
    std::seed_seq letters(name.begin(), name.end());
    std::mt19937_64 random(letters);
    const auto draw = [&](double low, double high) {
        return low + (high - low) * std::ldexp(static_cast<double>(random()), -64);
    };
    radio_traits traits{};
    name.copy(traits.name.data(), traits.name.size() - 1);
    traits.seed = random();
    traits.loss_db = args.loss;
    traits.delay = args.delay.value_or(draw(least_delay, 100));
    traits.angle = args.angle.value_or(draw(-60, 20)); // clear of the usual interferer
    d_slot->traits = traits;
    d_first_time = draw(0, 1000);
}

/// Only an air in lock step waits for its radios.
void air_port::tell_air()
{
    if (in_lock_step())
        d_file.header().wake.ring();
}

shared_side& air_port::side(direction way)
{
    return way == direction::receive ? d_slot->receive : d_slot->transmit;
}

void air_port::hold(bool holds)
{
    d_setting_up = false;
    d_slot->holds = holds;
    tell_air();
}

void air_port::end_set_up()
{
    if (d_setting_up)
        hold(false);
}

void air_port::await(double instant, double timeout, std::unique_lock<std::mutex>& lock)
{
    air_header& header = d_file.header();
    const std::uint32_t seen = d_slot->wake.rings();
    const double awaited = instant / crystal();
    d_slot->awaited = awaited;
    if (header.done * air_step >= awaited)
        return;
    tell_air();
    lock.unlock();
    d_slot->wake.wait(seen, timeout);
    lock.lock();
}

void air_port::read(int port,
                    std::int64_t first,
                    std::complex<float>* to,
                    std::size_t count)
{
    d_file.ring(d_index, direction::receive, port).read(first, to, count);
}

bool air_port::has_room(std::size_t count, std::size_t capacity) const
{
    const std::uint64_t put = d_slot->packets_put, taken = d_slot->packets_taken;
    if (put - taken >= d_slot->packets.size())
        return false;
    const std::uint64_t oldest = std::max(taken, d_first_packet);
    return oldest == put || d_queued - d_slot->packet(oldest).first + count <=
                                std::min(capacity, ring_length);
}

void air_port::queue(double instant,
                     double end,
                     const std::vector<int>& ports,
                     const std::vector<std::vector<std::complex<float>>>& samples)
{
    const std::size_t count = samples[0].size();
    d_slot->transmit.ports = port_mask(ports);
    for (std::size_t i = 0; i < ports.size(); i++)
        d_file.ring(d_index, direction::transmit, ports[i])
            .write(d_queued, samples[i].data(), count);
    d_slot->packet(d_slot->packets_put) = {d_slot->ticket, instant / crystal(), d_queued,
                                           count};
    d_queued += count;
    d_slot->packets_put++;
    d_slot->burst_end = end / crystal();
    tell_air();
}

void air_port::close_burst()
{
    d_slot->burst_end = no_open_burst;
    tell_air();
}

} // namespace gr::noncoherent::virtual_usrp

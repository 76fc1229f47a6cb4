// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/shared/air_file.h"

#include "support/require.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cmath>
#include <ctime>
#include <filesystem>
#include <stdexcept>
#include <system_error>

namespace gr::noncoherent::virtual_usrp {
namespace {

static_assert(std::atomic<double>::is_always_lock_free &&
              std::atomic<std::uint64_t>::is_always_lock_free);

/// Its number changes with the layout.
constexpr std::array<char, 32> air_signature{"gr-noncoherent air 1\n"};

constexpr int door = air_file::air_seat + 1; ///< the byte locked while coming or going
constexpr std::size_t ring_bytes = ring_length * sizeof(std::complex<float>);
static_assert(sizeof(air_header) <= ring_bytes);

constexpr std::size_t ring_offset(int slot, direction way, int port)
{
    return (1 + (2 * slot + static_cast<int>(way)) * ports_on_air + port) * ring_bytes;
}

/// Only the rings in use take up space.
constexpr std::size_t file_bytes = ring_offset(most_radios, direction::receive, 0);

/// These locks belong to the open file and not to the process, so that several radios in
/// one process stay apart.
struct flock byte_lock(short type, int first, int count = 1)
{
    struct flock lock = {};
    lock.l_type = type;
    lock.l_whence = SEEK_SET;
    lock.l_start = first;
    lock.l_len = count;
    return lock;
}

bool set_lock(int descriptor, int command, struct flock lock)
{
    while (fcntl(descriptor, command, &lock) != 0)
        if (errno != EINTR)
            return false;
    return true;
}

bool others_lock(int descriptor, int first, int count)
{
    struct flock lock = byte_lock(F_WRLCK, first, count);
    return fcntl(descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

} // namespace

void bell::ring()
{
    d_rings++;
    syscall(SYS_futex, &d_rings, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
}

void bell::wait(std::uint32_t seen, double seconds)
{
    const timespec pause{0, std::lround(std::clamp(seconds, 0.0, 0.5) * 1e9)};
    syscall(SYS_futex, &d_rings, FUTEX_WAIT, seen, &pause, nullptr, 0);
}

void sample_ring::write(std::uint64_t first,
                        const std::complex<float>* from,
                        std::size_t count)
{
    const std::size_t at = first % ring_length, head = std::min(count, ring_length - at);
    std::copy_n(from, head, d_samples + at);
    std::copy_n(from + head, count - head, d_samples);
}

void sample_ring::read(std::uint64_t first,
                       std::complex<float>* to,
                       std::size_t count) const
{
    const std::size_t at = first % ring_length, head = std::min(count, ring_length - at);
    std::copy_n(d_samples + at, head, to);
    std::copy_n(d_samples, count - head, to + head);
}

air_file::air_file(const std::string& path)
{
    require(!path.empty(), "The air needs a path, such as /dev/shm/air");
    std::error_code absent;
    d_path = std::filesystem::absolute(
        std::filesystem::is_directory(path, absent) ? path + "/air" : path);
    try {
        open_alone();
        prepare();
    } catch (...) {
        close();
        throw;
    }
}

air_file::~air_file()
{
    if (set_lock(d_descriptor, F_OFD_SETLKW, byte_lock(F_WRLCK, door)) && is_deserted()) {
        struct stat ours = {}, named = {};
        if (fstat(d_descriptor, &ours) == 0 && lstat(d_path.c_str(), &named) == 0 &&
            ours.st_dev == named.st_dev && ours.st_ino == named.st_ino)
            unlink(d_path.c_str());
    }
    close();
}

void air_file::close()
{
    if (d_header)
        munmap(d_header, file_bytes);
    if (d_descriptor >= 0)
        ::close(d_descriptor);
}

void air_file::fail(int error) const
{
    throw std::invalid_argument("Cannot use " + d_path + " for the air: " +
                                std::generic_category().message(error));
}

void air_file::open_alone()
{
    struct stat status = {};
    do { // again if the last to go removed it meanwhile
        close();
        // In /tmp, Linux refuses O_CREAT on another user's file, even to root.
        d_descriptor = open(d_path.c_str(), O_RDWR | O_CLOEXEC);
        if (d_descriptor < 0 && errno == ENOENT)
            d_descriptor = open(d_path.c_str(), O_RDWR | O_CLOEXEC | O_CREAT, 0666);
        if (d_descriptor < 0 ||
            !set_lock(d_descriptor, F_OFD_SETLKW, byte_lock(F_WRLCK, door)) ||
            fstat(d_descriptor, &status) != 0)
            fail(errno);
    } while (status.st_nlink == 0);

    std::array<char, air_signature.size()> found{};
    require(S_ISREG(status.st_mode) &&
                (status.st_size == 0 ||
                 (pread(d_descriptor, found.data(), found.size(), 0) > 0 &&
                  found == air_signature)),
            d_path + " exists and is not an air of this release: name another path");
}

void air_file::prepare()
{
    if (is_deserted()) { // all zeros is an air at time 0, with no radios
        if (ftruncate(d_descriptor, 0) != 0 ||
            pwrite(d_descriptor, air_signature.data(), air_signature.size(), 0) < 0 ||
            ftruncate(d_descriptor, file_bytes) != 0)
            fail(errno);
        reserve(0, sizeof(air_header));
    }
    void* const memory =
        mmap(nullptr, file_bytes, PROT_READ | PROT_WRITE, MAP_SHARED, d_descriptor, 0);
    if (memory == MAP_FAILED)
        fail(errno);
    d_header = static_cast<air_header*>(memory);
}

void air_file::admit_others()
{
    set_lock(d_descriptor, F_OFD_SETLK, byte_lock(F_UNLCK, door));
}

bool air_file::take_seat(int seat)
{
    return set_lock(d_descriptor, F_OFD_SETLK, byte_lock(F_WRLCK, seat));
}

bool air_file::other_is_in(int seat) const { return others_lock(d_descriptor, seat, 1); }

bool air_file::is_deserted() const { return !others_lock(d_descriptor, 0, door); }

sample_ring air_file::ring(int slot, direction way, int port) const
{
    return sample_ring(reinterpret_cast<std::complex<float>*>(
        reinterpret_cast<char*>(d_header) + ring_offset(slot, way, port)));
}

void air_file::reserve_ring(int slot, direction way, int port)
{
    reserve(ring_offset(slot, way, port), ring_bytes);
}

void air_file::reserve(std::size_t offset, std::size_t bytes)
{
    if (const int error = posix_fallocate(d_descriptor, offset, bytes))
        fail(error);
}

} // namespace gr::noncoherent::virtual_usrp

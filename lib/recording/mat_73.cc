// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/mat_file.h"

#include <hdf5.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

/// MATLAB 7.3 is HDF5 with the axes reversed. A structure is a group, a cell is an array
/// of references, and a complex number is a compound of two. Types are taken from HDF5
/// and not from the MATLAB_class attribute, which other writers spell in ways that make
/// matio skip a whole structure.
namespace gr::noncoherent {
namespace {

/// HDF5 unpacks a whole chunk to read any of it, and this many stay unpacked.
constexpr double max_hdf5_chunk_bytes = 256 << 20;
constexpr std::size_t hdf5_cache_bytes = 32 << 20;

/// Any open object. A call that failed leaves an id on which every later call fails.
class hdf5_id
{
public:
    explicit hdf5_id(hid_t id)
        : d_id(new hid_t(id), [](const hid_t* held) {
              if (*held >= 0)
                  H5Idec_ref(*held);
              delete held;
          })
    {
    }

    operator hid_t() const { return *d_id; }

private:
    std::shared_ptr<const hid_t> d_id;
};

/// While it lasts, HDF5 returns errors without printing them.
class hdf5_silence
{
public:
    hdf5_silence()
    {
        H5Eget_auto2(H5E_DEFAULT, &d_printer, &d_data);
        H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    }
    ~hdf5_silence() { H5Eset_auto2(H5E_DEFAULT, d_printer, d_data); }
    hdf5_silence(const hdf5_silence&) = delete;
    hdf5_silence& operator=(const hdf5_silence&) = delete;

private:
    H5E_auto2_t d_printer = nullptr;
    void* d_data = nullptr;
};

bool has_attribute(hid_t object, const char* name) { return H5Aexists(object, name) > 0; }

/// Whether its values are in this file, and can be unpacked in bounded memory.
bool is_safe_to_read(hid_t dataset)
{
    const hdf5_id storage(H5Dget_create_plist(dataset));
    const H5D_layout_t layout = H5Pget_layout(storage);
    if (layout != H5D_CHUNKED)
        return layout != H5D_VIRTUAL && H5Pget_external_count(storage) == 0;
    std::array<hsize_t, H5S_MAX_RANK> chunk{};
    const int rank = H5Pget_chunk(storage, chunk.size(), chunk.data());
    auto bytes = static_cast<double>(H5Tget_size(hdf5_id(H5Dget_type(dataset))));
    for (int axis = 0; axis < rank; axis++)
        bytes *= static_cast<double>(chunk[axis]);
    return bytes <= max_hdf5_chunk_bytes;
}

/// This machine's form of a number's type, which it also notes in `array`.
hdf5_id native_number(hid_t type, mat_array& array)
{
    if (H5Tget_class(type) == H5T_FLOAT) {
        array.width = H5Tget_size(type) > 4 ? 8 : 4;
        return hdf5_id(H5Tcopy(array.width == 8 ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT));
    }
    if (H5Tget_class(type) != H5T_INTEGER || H5Tget_size(type) > 8)
        return hdf5_id(H5I_INVALID_HID);
    hdf5_id native(H5Tget_native_type(type, H5T_DIR_ASCEND));
    array.kind = H5Tget_sign(type) == H5T_SGN_NONE ? 'u' : 'i';
    array.width = static_cast<int>(H5Tget_size(native));
    return native;
}

/// The same for a number or a pair. MATLAB calls the parts real and imag, and h5py r and
/// i. HDF5 matches them by name, whatever their order in the file.
hdf5_id native_element(hid_t type, mat_array& array)
{
    if (H5Tget_class(type) != H5T_COMPOUND)
        return native_number(type, array);
    for (const auto& [real, imaginary] : {std::pair("real", "imag"), {"r", "i"}}) {
        const int member = H5Tget_member_index(type, real);
        if (member < 0 || H5Tget_member_index(type, imaginary) < 0)
            continue;
        const hdf5_id part =
            native_number(hdf5_id(H5Tget_member_type(type, member)), array);
        hdf5_id pair(H5Tcreate(H5T_COMPOUND, 2 * array.width));
        array.is_complex = true;
        if (H5Tinsert(pair, real, 0, part) >= 0 &&
            H5Tinsert(pair, imaginary, array.width, part) >= 0)
            return pair;
    }
    return hdf5_id(H5I_INVALID_HID);
}

/// mat_array::read for a dataset.
struct hdf5_slab_reader {
    hdf5_id dataset, element;
    std::vector<hsize_t> dimensions;

    bool operator()(std::size_t axis,
                    std::uint64_t first,
                    std::uint64_t count,
                    std::span<char> to) const
    {
        const hdf5_silence quiet;
        const hdf5_id stored(H5Dget_space(dataset));
        std::vector<hsize_t> start(dimensions.size()), edge = dimensions;
        if (axis < edge.size()) { // and not one that was added to make two
            start.rbegin()[axis] = first;
            edge.rbegin()[axis] = count;
            if (H5Sselect_hyperslab(stored, H5S_SELECT_SET, start.data(), nullptr,
                                    edge.data(), nullptr) < 0)
                return false;
        }
        const hdf5_id wanted(
            H5Screate_simple(static_cast<int>(edge.size()), edge.data(), nullptr));
        return H5Sget_select_npoints(stored) * H5Tget_size(element) == to.size() &&
               H5Dread(dataset, element, wanted, stored, H5P_DEFAULT, to.data()) >= 0;
    }
};

class hdf5_lister
{
public:
    explicit hdf5_lister(std::string file_name) : d_file_name(std::move(file_name)) {}

    std::vector<mat_array> arrays;

    /// Links to other files, and those that name a path, are not followed.
    void list_group(const std::string& name, hid_t group, int depth)
    {
        std::vector<std::string> fields;
        const auto note = [](hid_t, const char* field, const H5L_info_t* link, void* to) {
            auto& noted = *static_cast<std::vector<std::string>*>(to);
            if (link->type == H5L_TYPE_HARD && field[0] != '#') // such as #refs#
                noted.emplace_back(field);
            return noted.size() > max_mat_arrays ? 1 : 0;
        };
        H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, note, &fields);
        for (const std::string& field : fields)
            list(name, name.empty() ? field : "." + field,
                 hdf5_id(H5Oopen(group, field.c_str(), H5P_DEFAULT)), depth);
    }

private:
    /// The object that MATLAB calls `owner` followed by `field`.
    void list(const std::string& owner,
              const std::string& field,
              const hdf5_id& object,
              int depth)
    {
        if (++d_visited > max_mat_arrays)
            refuse_file(d_file_name, "has more variables than the limit of " +
                                         std::to_string(max_mat_arrays));
        if (depth > max_mat_depth || field.size() > 256)
            return;
        for (const char* other : {"MATLAB_empty", "MATLAB_sparse", "MATLAB_int_decode",
                                  "MATLAB_object_decode"})
            if (has_attribute(object, other)) // the third marks text and logicals
                return;
        if (H5Iget_type(object) == H5I_GROUP)
            list_group(owner + field, object, depth + 1);
        if (H5Iget_type(object) != H5I_DATASET)
            return;
        if (!is_safe_to_read(object))
            refuse_file(d_file_name, "has an array that is stored in another file, or in "
                                     "chunks over the limit of 256 MiB");
        const hdf5_id type(H5Dget_type(object));
        if (H5Tequal(type, H5T_STD_REF_OBJ) > 0)
            list_references(owner, field, object, depth);
        else
            add_array(owner + field, object, type);
    }

    /// A cell, or else one field of every element of an array of structures.
    void list_references(const std::string& owner,
                         const std::string& field,
                         hid_t dataset,
                         int depth)
    {
        const hssize_t count =
            H5Sget_simple_extent_npoints(hdf5_id(H5Dget_space(dataset)));
        if (count > static_cast<hssize_t>(max_mat_arrays))
            refuse_file(d_file_name, "has more cells than the limit of " +
                                         std::to_string(max_mat_arrays));
        std::vector<hobj_ref_t> references(std::max<hssize_t>(count, 0));
        if (H5Dread(dataset, H5T_STD_REF_OBJ, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                    references.data()) < 0)
            return;
        const bool is_cell =
            !field.starts_with('.') || has_attribute(dataset, "MATLAB_class");
        for (std::size_t i = 0; i < references.size(); i++) {
            const std::string number = std::to_string(i + 1);
            const hdf5_id element(
                H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &references[i]));
            if (is_cell)
                list(owner + field, "{" + number + "}", element, depth + 1);
            else
                list(std::string(owner).append("(" + number + ")"), field, element,
                     depth + 1);
        }
    }

    void add_array(const std::string& name, const hdf5_id& dataset, hid_t type)
    {
        mat_array array{name, {}};
        const hdf5_id element = native_element(type, array), space(H5Dget_space(dataset));
        const int rank = H5Sget_simple_extent_ndims(space);
        if (element < 0 || rank < 0 || H5Sget_simple_extent_type(space) == H5S_NULL)
            return;
        std::vector<hsize_t> dimensions(rank);
        H5Sget_simple_extent_dims(space, dimensions.data(), nullptr);
        array.shape.assign(dimensions.rbegin(), dimensions.rend());
        array.shape.resize(std::max(rank, 2), 1);
        array.read = hdf5_slab_reader{dataset, element, dimensions};
        arrays.push_back(std::move(array));
    }

    std::string d_file_name;
    std::size_t d_visited = 0;
};

} // namespace

std::vector<mat_array> mat_73_arrays(const file_range& file)
{
    const hdf5_silence quiet;
    const hdf5_id access(H5Pcreate(H5P_FILE_ACCESS));
    H5Pset_cache(access, 0, 10007, hdf5_cache_bytes, 1);
    // The file stays open for as long as any of its datasets does.
    const hdf5_id root(H5Fopen(file.file->path().c_str(), H5F_ACC_RDONLY, access));
    if (root < 0)
        refuse_file(file.name,
                    "is not a MATLAB file that can be read; one of version 7.3 "
                    "must be whole, and not compressed");
    hdf5_lister lister(file.name);
    lister.list_group("", root, 0);
    return std::move(lister.arrays);
}

} // namespace gr::noncoherent

// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/mat_file.h"

#include "recording/formats.h"
#include "recording/spool.h"

#include <boost/endian/conversion.hpp>
#include <zlib.h>

#include <algorithm>
#include <cstdint>

namespace gr::noncoherent {
namespace {

constexpr std::uint64_t mat_header_bytes = 128, mat_tag_bytes = 8;
constexpr std::size_t max_mat_arrays = 65536;
constexpr int max_mat_depth = 8;

/// After its header, a file of version 5 to 7 is a list of these.
struct mat_element {
    bool compressed;
    std::uint64_t start; ///< of its tag, which gives its type and length
    std::uint64_t end;
};

std::vector<mat_element> mat_elements(const file_range& file)
{
    const auto number = file.bytes(126, 1) == "M" ? boost::endian::load_big_u32
                                                  : boost::endian::load_little_u32;
    std::vector<mat_element> elements;
    std::uint64_t at = mat_header_bytes;
    while (at + mat_tag_bytes <= file.size) {
        const std::string tag = file.bytes(at, mat_tag_bytes);
        const auto* fields = reinterpret_cast<const unsigned char*>(tag.data());
        elements.push_back({number(fields) == MAT_T_COMPRESSED, at,
                            at + mat_tag_bytes + number(fields + 4)});
        at = elements.back().end;
        if (elements.size() > max_mat_arrays)
            refuse_file(file.name, "has more variables than the limit of " +
                                       std::to_string(max_mat_arrays));
    }
    if (at > file.size)
        refuse_file(file.name, "is truncated");
    return elements;
}

void copy_element(const file_range& file, const mat_element& element, spool& to)
{
    constexpr std::uint64_t piece = 1 << 16;
    const auto piece_at = [&](std::uint64_t at) {
        return file.bytes(at, std::min(piece, element.end - at));
    };
    if (!element.compressed) {
        for (std::uint64_t at = element.start; at < element.end; at += piece)
            to.write(piece_at(at));
        return;
    }
    z_stream stream{};
    int status = inflateInit(&stream);
    const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
    std::string in, out(piece, '\0');
    for (std::uint64_t at = element.start + mat_tag_bytes; status == Z_OK;) {
        if (stream.avail_in == 0) {
            in = piece_at(at);
            at += in.size();
            stream.next_in = reinterpret_cast<Bytef*>(in.data());
            stream.avail_in = in.size();
        }
        stream.next_out = reinterpret_cast<Bytef*>(out.data());
        stream.avail_out = out.size();
        status = inflate(&stream, Z_NO_FLUSH);
        to.write({out.data(), out.size() - stream.avail_out});
    }
    if (status != Z_STREAM_END)
        refuse_file(file.name, "is damaged: a compressed variable does not unpack");
}

} // namespace

bool is_mat(const file_range& file) { return file.bytes(0, 6) == "MATLAB"; }

file_range uncompressed_mat(const file_range& file)
{
    const auto elements = mat_elements(file);
    if (std::none_of(elements.begin(), elements.end(),
                     [](const mat_element& each) { return each.compressed; }))
        return file;
    spool plain(file);
    plain.write(file.bytes(0, mat_header_bytes));
    for (const auto& element : elements)
        copy_element(file, element, plain);
    mat_elements(plain.content());
    return plain.content();
}

mat_file::mat_file(const file_range& file) : d_file(file), d_handle(nullptr, Mat_Close)
{
    std::string path = file.file->path();
    if (file.bytes(0, 10) != "MATLAB 7.3") { // which is HDF5, and can be read in pieces
        d_file = uncompressed_mat(file);
        path = "/dev/fd/" + std::to_string(d_file.file->descriptor());
    }
    d_handle.reset(Mat_Open(path.c_str(), MAT_ACC_RDONLY));
    if (!d_handle)
        refuse_file(file.name, "is not a MATLAB file that can be read");
    while (d_variables.size() < max_mat_arrays) {
        matvar_t* next = Mat_VarReadNextInfo(handle());
        if (!next)
            break;
        d_variables.emplace_back(next, Mat_VarFree);
        list(next->name ? next->name : "", next, 0);
    }
}

void mat_file::list(const std::string& name, matvar_t* variable, int depth)
{
    if (!variable || !variable->dims || depth > max_mat_depth ||
        d_arrays.size() == max_mat_arrays)
        return;
    // matio loses the last letter of a class name that h5py wrote, and so the class. HDF5
    // converts any number to double.
    if (variable->class_type == MAT_C_EMPTY && Mat_GetVersion(handle()) == MAT_FT_MAT73) {
        variable->class_type = MAT_C_DOUBLE;
        variable->data_type = MAT_T_DOUBLE;
        variable->data_size = sizeof(double);
    }
    const matio_classes kind = variable->class_type;
    if (kind >= MAT_C_DOUBLE && kind <= MAT_C_UINT64)
        d_arrays.push_back({name, variable});
    if ((kind != MAT_C_CELL && kind != MAT_C_STRUCT) || !variable->data)
        return;

    // Either is an array of pointers; a structure has one for each field of each element.
    const std::size_t members = variable->nbytes / sizeof(matvar_t*);
    const std::size_t fields = Mat_VarGetNumberOfFields(variable);
    char* const* field_names = Mat_VarGetStructFieldnames(variable);
    for (std::size_t i = 0; i < members; i++) {
        std::string inner = name;
        if (kind == MAT_C_CELL) {
            inner.append("{").append(std::to_string(i + 1)).append("}");
        } else if (fields > 0 && field_names && field_names[i % fields]) {
            if (members > fields)
                inner.append("(").append(std::to_string(i / fields + 1)).append(")");
            inner.append(".").append(field_names[i % fields]);
        }
        list(inner, static_cast<matvar_t**>(variable->data)[i], depth + 1);
    }
}

} // namespace gr::noncoherent

// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/mat_file.h"

#include "recording/compression.h"
#include "recording/header_fields.h"
#include "recording/spool.h"

#include <matio.h>

#include <algorithm>
#include <climits>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr std::uint64_t mat_header_bytes = 128, mat_tag_bytes = 8;

/// After its header, a file of version 5 to 7 is a list of these.
struct mat_element {
    bool compressed;
    std::uint64_t start; ///< of its tag, which gives its type and length
    std::uint64_t end;
};

std::vector<mat_element> mat_elements(const file_range& file)
{
    const bool big_endian = file.bytes(126, 1) == "M";
    std::vector<mat_element> elements;
    std::uint64_t at = mat_header_bytes;
    while (at + mat_tag_bytes <= file.size) {
        const std::string tag = file.bytes(at, mat_tag_bytes);
        const auto field = [&](std::size_t offset) {
            return stored_number<std::uint32_t>(tag, offset, big_endian);
        };
        elements.push_back(
            {field(0) == MAT_T_COMPRESSED, at, at + mat_tag_bytes + field(4)});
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
    const file_range whole = file.part(element.start, element.end - element.start);
    if (!element.compressed) {
        for (std::uint64_t at = 0; at < whole.size; at += piece)
            to.write(whole.bytes(at, piece));
        return;
    }
    file_range packed = whole.part(mat_tag_bytes, whole.size);
    if (!inflate_next(packed, to).empty())
        refuse_file(file.name, "is damaged: a compressed variable does not unpack");
}

/// What matio holds open.
struct matio_file {
    file_range plain;
    std::unique_ptr<mat_t, int (*)(mat_t*)> handle{nullptr, Mat_Close};
    std::vector<std::unique_ptr<matvar_t, void (*)(matvar_t*)>> variables{};
};

/// mat_array::read for a variable. It reads runs of elements, since matio 1.5.23 ignores
/// the start of a slab of whole columns.
struct matio_slab_reader {
    std::shared_ptr<const matio_file> file;
    matvar_t* variable;

    bool operator()(std::size_t axis,
                    std::uint64_t first,
                    std::uint64_t count,
                    std::span<char> to) const
    {
        const std::size_t width = Mat_SizeOfClass(variable->class_type);
        std::uint64_t inner = 1;
        for (std::size_t before = 0; before < axis; before++)
            inner *= variable->dims[before];
        const std::uint64_t run = count * inner, step = variable->dims[axis] * inner;
        // The file keeps real and imaginary parts apart.
        const std::size_t parts = variable->isComplex ? 2 : 1;
        std::vector<char> apart(parts * run * width);
        mat_complex_split_t split{apart.data(), apart.data() + run * width};
        void* target = parts == 2 ? static_cast<void*>(&split) : apart.data();
        char* out = to.data();
        for (std::uint64_t at = first * inner; out < to.data() + to.size(); at += step) {
            if (Mat_VarReadDataLinear(file->handle.get(), variable, target,
                                      static_cast<int>(at), 1,
                                      static_cast<int>(run)) != 0)
                return false;
            for (std::size_t i = 0; i < run; i++)
                for (std::size_t part = 0; part < parts; part++)
                    out = std::copy_n(&apart[(part * run + i) * width], width, out);
        }
        return true;
    }
};

mat_array matio_array(const std::shared_ptr<const matio_file>& file,
                      const std::string& name,
                      matvar_t* variable)
{
    const matio_classes kind = variable->class_type;
    const bool is_float = kind == MAT_C_DOUBLE || kind == MAT_C_SINGLE;
    const bool is_signed = (kind - MAT_C_INT8) % 2 == 0; // the classes alternate
    mat_array array{name,
                    {variable->dims, variable->dims + variable->rank},
                    is_float ? 'f' : (is_signed ? 'i' : 'u'),
                    static_cast<int>(Mat_SizeOfClass(kind)),
                    variable->isComplex != 0,
                    matio_slab_reader{file, variable}};
    if (array.size() >
        std::min<std::uint64_t>(file->plain.size / (array.is_complex ? 2 : 1), INT_MAX))
        refuse_file(file->plain.name,
                    "is damaged: it counts more samples than the file has room for");
    return array;
}

void list_matio_arrays(const std::shared_ptr<const matio_file>& file,
                       const std::string& name,
                       matvar_t* variable,
                       int depth,
                       std::vector<mat_array>& arrays)
{
    if (!variable || !variable->dims || variable->rank < 2 || depth > max_mat_depth ||
        arrays.size() == max_mat_arrays)
        return;
    const matio_classes kind = variable->class_type;
    if (kind >= MAT_C_DOUBLE && kind <= MAT_C_UINT64)
        arrays.push_back(matio_array(file, name, variable));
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
        list_matio_arrays(file, inner, static_cast<matvar_t**>(variable->data)[i],
                          depth + 1, arrays);
    }
}

} // namespace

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

std::vector<mat_array> mat_5_arrays(const file_range& file)
{
    const auto matlab = std::make_shared<matio_file>(matio_file{uncompressed_mat(file)});
    const std::string path =
        "/dev/fd/" + std::to_string(matlab->plain.file->descriptor());
    matlab->handle.reset(Mat_Open(path.c_str(), MAT_ACC_RDONLY));
    if (!matlab->handle)
        refuse_file(file.name, "is not a MATLAB file that can be read");
    std::vector<mat_array> arrays;
    while (matlab->variables.size() < max_mat_arrays) {
        matvar_t* next = Mat_VarReadNextInfo(matlab->handle.get());
        if (!next)
            break;
        matlab->variables.emplace_back(next, Mat_VarFree);
        list_matio_arrays(matlab, next->name ? next->name : "", next, 0, arrays);
    }
    return arrays;
}

} // namespace gr::noncoherent

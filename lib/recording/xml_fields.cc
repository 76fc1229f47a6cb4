// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/xml_fields.h"

#include "recording/input_file.h"
#include "support/text_encoding.h"

#include <expat.h>

#include <memory>
#include <utility>
#include <vector>

namespace gr::noncoherent {
namespace {

constexpr std::size_t max_xml_depth = 64, max_xml_paths = 65536, max_xml_path = 1024;

/// What Expat's handlers share. An exception cannot pass through C, so they stop the
/// parser and leave a fault.
struct xml_collector {
    struct element {
        std::string path, text;
    };

    XML_Parser parser;
    xml_fields fields{};
    std::vector<element> open{};
    const char* fault = nullptr;
    bool complete = false;

    static xml_collector& of(void* self) { return *static_cast<xml_collector*>(self); }

    void stop(const char* cause)
    {
        fault = cause;
        XML_StopParser(parser, XML_FALSE);
    }

    void keep(const std::string& path, std::string_view text)
    {
        if (fields.size() == max_xml_paths || path.size() > max_xml_path)
            stop("it has too many names, or one that is too long");
        else
            fields.try_emplace(path, text);
    }

    static void start(void* data, const char* name, const char** attributes)
    {
        xml_collector& self = of(data);
        const std::string path =
            self.open.empty() ? name : self.open.back().path + "/" + name;
        self.open.push_back({path, ""});
        if (self.open.size() > max_xml_depth || path.size() > max_xml_path)
            self.stop("it is nested too deep, or has a name that is too long");
        for (; *attributes && !self.fault; attributes += 2)
            self.keep(path + "@" + attributes[0], attributes[1]);
    }

    static void end(void* data, const char*)
    {
        xml_collector& self = of(data);
        self.keep(self.open.back().path, self.open.back().text);
        self.open.pop_back();
        self.complete = self.open.empty();
    }

    static void characters(void* data, const char* text, int length)
    {
        of(data).open.back().text.append(text, length);
    }

    /// Entities can only be declared there, so none is ever expanded or fetched.
    static void doctype(void* data, const char*, const char*, const char*, int)
    {
        of(data).stop("it has a DOCTYPE");
    }
};

} // namespace

xml_fields parse_xml(const std::string& name, std::string_view bytes)
{
    if (bytes.size() > max_xml_bytes)
        refuse_file(name, "is larger than the limit of 16 MiB for XML");
    const std::string text = as_utf8(bytes);
    const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(
        XML_ParserCreate("UTF-8"), XML_ParserFree);
    xml_collector collector{parser.get()};
    XML_SetUserData(parser.get(), &collector);
    XML_SetElementHandler(parser.get(), xml_collector::start, xml_collector::end);
    XML_SetCharacterDataHandler(parser.get(), xml_collector::characters);
    XML_SetStartDoctypeDeclHandler(parser.get(), xml_collector::doctype);
    XML_Parse(parser.get(), text.data(), static_cast<int>(text.size()), XML_TRUE);
    if (collector.fault || !collector.complete)
        refuse_file(name, std::string("is not XML that can be read: ") +
                              (collector.fault
                                   ? collector.fault
                                   : XML_ErrorString(XML_GetErrorCode(parser.get()))) +
                              ", at line " +
                              std::to_string(XML_GetCurrentLineNumber(parser.get())));
    return std::move(collector.fields);
}

} // namespace gr::noncoherent

// SPDX-License-Identifier: GPL-3.0-or-later
// Copies a file over the eigen scheme: transmitter straight into receiver.

#include <gnuradio/noncoherent/eigen_rx.h>
#include <gnuradio/noncoherent/eigen_tx.h>
#include <gnuradio/noncoherent/file_receiver.h>
#include <gnuradio/noncoherent/file_sender.h>
#include <gnuradio/top_block.h>

#include <iostream>

namespace nc = gr::noncoherent;

int main(int argc, char** argv)
{
    if (argc != 3) {
        std::cerr << "usage: loopback FROM TO\n";
        return 2;
    }
    const nc::waveform format;
    const auto sender = nc::file_sender::make(argv[1], 1000);
    const auto tx = nc::eigen_tx::make(format);
    const auto rx = nc::eigen_rx::make(format, 1);
    const auto receiver = nc::file_receiver::make(argv[2]);

    const auto graph = gr::make_top_block("loopback");
    graph->msg_connect(sender, "packets", tx, "packets");
    graph->msg_connect(tx, "sent", sender, "next");
    graph->connect(tx, 0, rx, 0);
    graph->msg_connect(rx, "packets", receiver, "packets");
    graph->run();

    std::cout << receiver->progress().received << " bytes in "
              << rx->decoder_counts().frames_ok << " frames\n";
    return receiver->progress().complete ? 0 : 3;
}

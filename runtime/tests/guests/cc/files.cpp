// Two processes print lines into one FILE, and one preempts the other at arbitrary points.

#include "../c/start.h"

#include <ARINC653.h>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <string>

namespace {

constexpr int LINES = 200;
const char *const PATH = "/data/log";
FILE *shared;
volatile bool is_over;

// A line is longer than the pieces in which the runtime formats it.
void print(char letter) {
    (void)std::fprintf(shared, "%s%c\n", std::string(150, letter).c_str(), letter);
}

void run_low() {
    int lines = LINES;
    for (; !is_over; lines++)
        print('l');
    (void)std::fclose(shared);
    const bool has_all = std::filesystem::file_size(PATH) == 152ULL * lines;
    std::ifstream file(PATH);
    for (std::string line; std::getline(file, line);)
        lines -= line == std::string(151, line[0]);
    std::printf("all bytes %d, %d broken\n", has_all, lines);
}

void run_high() {
    RETURN_CODE_TYPE code;
    for (int line = 0; line < LINES; line++) {
        TIMED_WAIT(20000 + 307 * line, &code);
        print('h');
    }
    is_over = true;
}

} // namespace

int main() {
    RETURN_CODE_TYPE code;
    shared = std::fopen(PATH, "w");
    start("low", run_low, 10);
    start("high", run_high, 20);
    SET_PARTITION_MODE(NORMAL, &code);
}

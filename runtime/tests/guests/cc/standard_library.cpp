// Two processes use the parts of the C++ library that keep state: exceptions, locks and streams.

#include "../c/start.h"

#include <ARINC653.h>
#include <atomic>
#include <condition_variable>
#include <iostream>
#include <mutex>
#include <sstream>
#include <stdexcept>
#include <string>

namespace {

constexpr int ROUNDS = 300;

struct Triple {
    long long a, b, c;
};

std::mutex mutex;
std::condition_variable has_finished;
std::once_flag once;
std::atomic<Triple> triple;
int wrong, finished, beginnings;
volatile int total;

// It may be preempted while its exception is in flight, and while it holds the mutex.
void throw_and_catch(const std::string &name, int round) {
    std::call_once(once, [] { beginnings++; });
    std::ostringstream text;
    text << name << ' ' << round * 0.5;
    try {
        try {
            const std::lock_guard<std::mutex> guard(mutex);
            const int before = total;
            const std::string message = text.str();
            total = before + 1;
            throw std::runtime_error(message);
        } catch (...) {
            throw;
        }
    } catch (const std::exception &error) {
        wrong += error.what() != text.str();
    }
    Triple old = triple;
    while (!triple.compare_exchange_weak(old, {old.a + 1, old.b + 2, old.c + 3})) {
    }
}

void run_low() {
    for (int round = 0; round < ROUNDS; round++)
        throw_and_catch("low", round);
    std::unique_lock<std::mutex> lock(mutex);
    has_finished.wait(lock, [] { return finished == 1; });
    std::cout << total << " rounds, " << wrong << " wrong, " << beginnings << " beginning, "
              << triple.load().c << '\n';
}

void run_high() {
    RETURN_CODE_TYPE code;
    for (int round = 0; round < ROUNDS; round++) {
        TIMED_WAIT(40000 + 997 * round, &code);
        throw_and_catch("high", round);
    }
    const std::lock_guard<std::mutex> guard(mutex);
    finished++;
    has_finished.notify_all();
}

} // namespace

int main() {
    RETURN_CODE_TYPE code;
    start("low", run_low, 10);
    start("high", run_high, 20);
    SET_PARTITION_MODE(NORMAL, &code);
}

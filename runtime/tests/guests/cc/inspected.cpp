/* A program to look into, with a template, an exception and thread-local data. Each of two
 * processes calls `twice` for two types, and catches what `refuse` throws. */

#include "../c/start.h"

#include <stdexcept>
#include <vector>

/* The tests expect names without a namespace. */
/* NOLINTBEGIN(misc-use-anonymous-namespace,misc-use-internal-linkage) */

thread_local int identity;
static volatile int sum;

template <typename Number> static Number twice(Number number) {
    return number + number; /* runs 4 */
}

static void refuse(int id) {
    if (id > 0)
        throw std::runtime_error("refused"); /* runs 2 */
    sum = -1;                                /* runs 0 */
}

static void recover() {
    RETURN_CODE_TYPE code;
    TIMED_WAIT(1000000, &code); /* runs 2 */
}

static void work(int id) {
    identity = id;
    std::vector<int> numbers = {twice(id), static_cast<int>(twice(0.5))};
    try {
        refuse(numbers[0]); /* runs 2 */
        sum = -2;           /* runs 0 */
    } catch (const std::exception &) {
        recover(); /* runs 2 */
    }
}

/* NOLINTEND(misc-use-anonymous-namespace,misc-use-internal-linkage) */

int main() {
    RETURN_CODE_TYPE code;
    start("one", [] { work(1); }, 2);
    start("two", [] { work(2); }, 1);
    SET_PARTITION_MODE(NORMAL, &code);
}

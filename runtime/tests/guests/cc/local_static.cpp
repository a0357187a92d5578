// A process is preempted while it constructs a local static, by one that needs the same.

#include "../c/start.h"

#include <ARINC653.h>
#include <stdio.h>

namespace {

int constructions;

class Table {
    volatile int squares[20000];

  public:
    int last() const {
        return squares[19999];
    }

    Table() {
        constructions++;
        for (int i = 0; i < 20000; i++)
            squares[i] = i * i;
    }
};

void look_up() {
    static const Table table;
    printf("%d, constructed %d\n", table.last(), constructions);
}

void look_up_later() {
    RETURN_CODE_TYPE code;
    TIMED_WAIT(20000, &code);
    look_up();
}

} // namespace

int main() {
    RETURN_CODE_TYPE code;
    start("low", look_up, 10);
    start("high", look_up_later, 20);
    SET_PARTITION_MODE(NORMAL, &code);
}

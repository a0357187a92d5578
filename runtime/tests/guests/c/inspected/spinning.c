/* A program that waits for ever, in a loop without effect. */

static volatile int is_ready;

int main(void) {
    while (!is_ready) {
    }
}

/* The tag with which C++ throws. The compiler expects a library to define it, and C has no word for
 * it. */

__asm__(".globl __cpp_exception\n"
        ".tagtype __cpp_exception i32\n"
        "__cpp_exception:\n");

// Runs a `void main`, with or without arguments, and then exits with status 0.
__attribute__((weak)) void void_main();
__attribute__((weak)) void void_main(int, char **);

__attribute__((weak)) int main(int count, char **words) {
    void (*plain)() = void_main;
    plain ? plain() : void_main(count, words);
    return 0;
}

#define main void_main

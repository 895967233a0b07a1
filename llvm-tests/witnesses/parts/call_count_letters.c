int count_letters(const char *text);

int main(void) {
    char text[] = "a\\";
    return count_letters(text) == 0;
}

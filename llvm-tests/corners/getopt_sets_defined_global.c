/* getopt writes optind, which the program defines itself. */
// elsewhere: unproven
#include <unistd.h>

int optind=1;
int main(void){char a[2]; char*v[]={"x","-a",0}; getopt(2,v,"a");
a[optind]=0; // expect: not-safe
}

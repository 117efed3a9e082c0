// As it was before namespaces.
#include <fstream>
#include <iostream>
using namespace std;

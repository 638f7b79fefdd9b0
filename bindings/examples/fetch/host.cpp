// Clears a signal at Martinez, from C++.
#include <iostream>
#include <memory>
#include <towerman.h>

int main() {
    twr_error error;
    const std::unique_ptr<twr_plant, decltype(&twr_close)> plant(twr_open("martinez", nullptr, &error),
                                                                 twr_close);
    if (!plant) {
        std::cerr << error.message << '\n';
        return 2;
    }
    if (twr_operate(plant.get(), "lever 2", "right") != TWR_OK) {
        std::cerr << twr_last_error(plant.get())->message << '\n';
        return 1;
    }
    std::cout << "2Ra shows " << twr_aspect(plant.get(), "2Ra") << '\n';
}

<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <logicTree logicTreeID="gmms">
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="gmms1" applyToTectonicRegionType="shallow_crust_e">
      <logicTreeBranch branchID="g1">
        <uncertaintyModel>BooreEtAl2014</uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g2">
        <uncertaintyModel>[ModifiableGMPE]
gmpe.AbrahamsonEtAl2014 = {}
set_fixed_total_sigma.total_sigma = {"SA(0.2)" = 0.5}</uncertaintyModel>
        <uncertaintyWeight>0.3</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g3">
        <uncertaintyModel>CampbellBozorgnia2014</uncertaintyModel>
        <uncertaintyWeight>0.3</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="gmms2" applyToTectonicRegionType="default_2">
      <logicTreeBranch branchID="g4">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/sadigh1997.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g5">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_b_bca10d_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.033165</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g6">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_b_ab95_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.011055</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g7">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_b_bs11_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.011055</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g8">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_2ccsp_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.0276375</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g9">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_2cvsp_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.0276375</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g10">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_graizer16_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.027225</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g11">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_graizer17_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.027225</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g12">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_pzct15_m1ss_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.027225</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g13">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_pzct15_m2es_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.027225</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g14">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_ya15_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.0561</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g15">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_ha15_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.0561</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g16">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_frankel_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.0561</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g17">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_peer_gp_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.0578</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g18">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_seeds_sigma_panel_sp16_panel.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.05445</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
